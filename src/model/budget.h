#pragma once

#include "model/failure.h"

namespace rootwalk {

/// The queries and the time that one request may spend. All its look-ups draw on it.
class Budget : Pinned {
 public:
  /// What a part of a larger budget spends is charged to the `whole` too.
  Budget(size_t queries, Instant deadline, Budget* whole = nullptr)
      : queries_(queries),
        deadline_(whole != nullptr ? std::min(deadline, whole->deadline_) : deadline),
        whole_(whole) {}

  Instant deadline() const { return deadline_; }
  size_t spent() const { return spent_; }

  /// What has run out, if anything.
  std::optional<Failure::Kind> exhaustion(Instant now) const {
    if (spent_ >= queries_) return Failure::Kind::out_of_queries;
    if (now >= deadline_) return Failure::Kind::out_of_time;
    return whole_ != nullptr ? whole_->exhaustion(now) : std::nullopt;
  }

  /// Pays for a query before it is sent, so that look-ups side by side cannot overspend.
  [[nodiscard]] bool charge(Instant now) {
    if (exhaustion(now)) return false;
    for (Budget* each = this; each != nullptr; each = each->whole_) ++each->spent_;
    return true;
  }

  /// For a query that never left this host.
  void refund() {
    for (Budget* each = this; each != nullptr; each = each->whole_) --each->spent_;
  }

 private:
  size_t queries_;
  Instant deadline_;
  Budget* whole_;
  size_t spent_ = 0;
};

}  // namespace rootwalk
