#pragma once

#include <functional>
#include <memory>

#include "model/address_queries.h"
#include "model/failure.h"

namespace rootwalk {

/// The queries, look-ups and time that one request may spend. All its look-ups draw on it.
class Budget : Pinned {
 public:
  /// Pays for one query. False if it will not.
  using Sponsor = std::function<bool()>;

  /// What a part of a larger budget spends is charged to the `whole` too.
  Budget(size_t queries, Instant deadline, Budget* whole = nullptr)
      : queries_(queries),
        deadline_(whole != nullptr ? std::min(deadline, whole->deadline_) : deadline),
        whole_(whole) {}

  /// For a look-up that goes on after its request. It shares that request's `address_queries`.
  Budget(size_t queries, Instant deadline, std::shared_ptr<AddressQueries> address_queries)
      : queries_(queries), deadline_(deadline), address_queries_(std::move(address_queries)) {}

  Instant deadline() const { return deadline_; }
  size_t spent() const { return spent_; }
  /// Whose share of sockets and zones it uses. What no client asked for counts as one more client.
  const IpAddress& client() const { return client_; }
  void set_client(const IpAddress& client) { client_ = client; }
  /// If there is one, it must pay for each query too. Its first refusal exhausts the budget.
  void set_sponsor(const Sponsor* sponsor) { sponsor_ = sponsor; }

  /// What has run out, if anything.
  std::optional<Failure::Kind> exhaustion(Instant now) const {
    if (spent_ >= queries_) return Failure::Kind::out_of_queries;
    if (now >= deadline_) return Failure::Kind::out_of_time;
    return whole_ != nullptr ? whole_->exhaustion(now) : std::nullopt;
  }

  /// Pays for a query before it is sent, so that look-ups side by side cannot overspend.
  [[nodiscard]] bool charge(Instant now) {
    if (!allow_if(!exhaustion(now) && ask_sponsor())) return false;
    for (Budget* each = this; each != nullptr; each = each->whole_) ++each->spent_;
    return true;
  }

  /// A server has given the next alias of the client's name.
  void note_progress() {
    queries_ =
        std::max(queries_, std::min(spent_ + limits::queries_after_an_alias, limits::queries_with_aliases));
  }

  /// Something else has kept a query from being sent.
  void note_refusal() { has_refused_ = true; }

  /// For a query that never left this host.
  void refund() {
    for (Budget* each = this; each != nullptr; each = each->whole_) --each->spent_;
  }

  /// Pays for a query about a server's address, beside `charge`.
  [[nodiscard]] bool charge_address_query(AddressQueries::Query query) {
    return allow_if(address_queries()->charge(std::move(query)));
  }
  const std::shared_ptr<AddressQueries>& address_queries() {
    if (!address_queries_) address_queries_ = std::make_shared<AddressQueries>();
    return address_queries_;
  }

  [[nodiscard]] bool charge_server_look_up() {
    return allow_if(++server_look_ups_ <= limits::server_look_ups);
  }

  /// Whether the request has done less than it would have. Its failures then say nothing of the names that it
  /// passed.
  bool is_cut_short(Instant now) const { return has_refused_ || exhaustion(now); }

 private:
  bool ask_sponsor() {
    if (whole_ != nullptr) return whole_->ask_sponsor();
    if (sponsor_ == nullptr || (*sponsor_)()) return true;
    queries_ = spent_;
    return false;
  }

  bool allow_if(bool is_affordable) {
    has_refused_ |= !is_affordable;
    return is_affordable;
  }

  size_t queries_;
  Instant deadline_;
  Budget* whole_ = nullptr;
  const Sponsor* sponsor_ = nullptr;
  IpAddress client_;
  size_t spent_ = 0;
  size_t server_look_ups_ = 0;
  std::shared_ptr<AddressQueries> address_queries_;
  bool has_refused_ = false;
};

}  // namespace rootwalk
