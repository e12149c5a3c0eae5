#pragma once

#include "model/delegation.h"
#include "model/failure.h"

namespace rootwalk::resolve {

/// How the look-up of a server's addresses ended.
struct ServerAddresses {
  dns::Question question;
  std::vector<Endpoint> endpoints;
  /// Why, if there are none.
  Cause::Kind absence = Cause::Kind::no_address;
  std::shared_ptr<const Failure> failure;
};

const ServerAddresses* find_addresses(const std::vector<ServerAddresses>& all, const dns::Question& question);

/// The state of one look-up: that of a client's question, or of a server's name that its parent needs.
/// Look-ups share nothing else but their request, so they can run side by side.
class LookUp : Pinned {
 public:
  LookUp(dns::Question question, LookUp* parent, const Cancellation& cancellation)
      : question_(std::move(question)), parent_(parent), cancellation_(cancellation) {}

  /// How many look-ups wait for this one.
  size_t depth() const { return parent_ != nullptr ? parent_->depth() + 1 : 0; }
  bool is_cancelled() const { return cancellation_.is_requested(); }
  /// Whether this look-up or one that waits for it has that question, so that asking it closes a cycle.
  bool is_part_of(const dns::Question& question) const;

  /// A failed look-up may only have met a cycle through those that wait for it, so the failure holds for
  /// them alone. Null if there is none.
  const ServerAddresses* find_failed(const dns::Question& question) const;
  void add_failed(ServerAddresses failed) { failed_.push_back(std::move(failed)); }
  /// When this look-up fails too, what failed for it would fail for its parent.
  void pass_failures_up();

  /// The minimised queries of the descent in progress.
  size_t probes = 0;
  /// Whether it ends, with no answer, at a referral that has glue for the name it seeks.
  bool ends_at_glue = false;
  /// Whether its replies are validated. Those about servers' addresses are not, since keys come from servers.
  bool is_checked = false;
  /// It fetches DS records or keys, and not what the client asked for.
  bool is_for_trust = false;
  /// Its answer proves that a zone has no DS records.
  bool has_found_unsigned_cut = false;
  /// Who gave its last validated answer.
  Endpoint answered_by;

 private:
  dns::Question question_;
  LookUp* parent_;
  const Cancellation& cancellation_;
  std::vector<ServerAddresses> failed_;
};

}  // namespace rootwalk::resolve
