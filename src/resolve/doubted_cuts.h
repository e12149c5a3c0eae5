#pragma once

#include "model/failure.h"
#include "resolve/zone_cuts.h"

namespace rootwalk::resolve {

/// The cached delegations whose servers have all failed one descent, which now asks their parents whether
/// they have moved. Each stays in the cache until its parent has answered, since that may be away.
class DoubtedCuts {
 public:
  explicit DoubtedCuts(ZoneCuts& cuts) : cuts_(cuts) {}

  void add(const dns::Name& zone, Failure failure) { doubted_.push_back({zone, std::move(failure)}); }

  /// A zone above them has answered, or has referred to `child`. That settles all but those below `child`.
  void settle(const Delegation* child) {
    std::erase_if(doubted_, [&](const Doubt& each) {
      const bool is_open = child != nullptr && each.zone != child->zone && each.zone.is_within(child->zone);
      if (!is_open) cuts_.forget(each.zone);
      return !is_open;
    });
  }

  /// What the descent fails with. That a parent did not answer either is beside the point.
  Failure first_or(Failure last) const {
    const bool is_parents =
        last.kind == Failure::Kind::servers_failed || last.kind == Failure::Kind::out_of_time;
    if (is_parents && !doubted_.empty()) return doubted_.front().failure;
    return last;
  }

 private:
  struct Doubt {
    dns::Name zone;
    Failure failure;
  };

  ZoneCuts& cuts_;
  std::vector<Doubt> doubted_;
};

}  // namespace rootwalk::resolve
