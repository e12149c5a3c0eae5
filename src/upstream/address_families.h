#pragma once

#include "upstream/silence.h"

namespace rootwalk::upstream {

/// Whether IPv4 and IPv6 work from this host. One is down when several of its addresses are silent or have
/// no route, while the other gets replies.
class AddressFamilies {
 public:
  bool has_replied(bool is_v4) const { return of(is_v4).replied_at != Instant::min(); }
  bool is_down(bool is_v4, Instant now) const {
    const Silence& silence = of(is_v4).silence;
    return silence.overdue(now) == Silence::capacity && of(!is_v4).replied_at >= silence.since();
  }
  /// Now and then a family that is down gets a query, to see whether it is back.
  bool may_explore(bool is_v4, Instant now) const {
    constexpr Duration pause = 5s;
    return !is_down(is_v4, now) || now >= of(is_v4).asked_at + pause;
  }

  /// Only the first unanswered query to each address counts, so that one dead server says little.
  void note_sent(bool is_v4, Instant now, Instant overdue_at, bool is_first_to_address) {
    Family& family = of(is_v4);
    family.asked_at = now;
    if (is_first_to_address) family.silence.add(now, overdue_at);
  }
  void take_back(bool is_v4, Instant now) { of(is_v4).silence.take_back(now); }
  void note_no_route(bool is_v4, Instant now) { of(is_v4).silence.add(now, now); }
  void note_reply(bool is_v4, Instant now) {
    of(is_v4).silence.end();
    of(is_v4).replied_at = now;
  }

 private:
  struct Family {
    Silence silence;
    Instant asked_at = Instant::min();
    Instant replied_at = Instant::min();
  };

  Family& of(bool is_v4) { return is_v4 ? v4_ : v6_; }
  const Family& of(bool is_v4) const { return is_v4 ? v4_ : v6_; }

  Family v4_;
  Family v6_;
};

}  // namespace rootwalk::upstream
