#pragma once

#include "upstream/retries.h"

namespace rootwalk::upstream {

/// How many tries each address gets for one question, and how far apart.
class Pace {
 public:
  /// A question that is `dispensable` is given up early, since there is another to ask in its place.
  Pace(const Timers& timers, bool is_forwarded, bool is_dispensable)
      : timers_(timers), is_forwarded_(is_forwarded), is_dispensable_(is_dispensable) {}

  /// `silent` counts the addresses that were asked before this one, and are still awaited.
  Retries::Plan plan(const Standing& standing, size_t silent) const;
  /// When another address is asked.
  Duration overdue_after(const Standing& standing, Transport transport, size_t silent) const;
  /// When this one is asked again. `unanswered` counts its tries, with the one just sent.
  Duration resend_after(const Standing& standing, size_t unanswered) const;

 private:
  Timers timers_;
  bool is_forwarded_;
  bool is_dispensable_;
};

}  // namespace rootwalk::upstream
