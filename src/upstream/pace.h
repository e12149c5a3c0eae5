#pragma once

#include "upstream/retries.h"

namespace rootwalk::upstream {

/// How many tries each address gets for one question, and how far apart.
class Pace {
 public:
  enum class Question : uint8_t {
    ordinary,
    /// It is given up early, since there is another to ask in its place.
    dispensable,
    /// It is that other one, and has what time the silence of the first has left.
    after_silence
  };

  Pace(const Timers& timers, bool is_forwarded, Question question)
      : timers_(timers), is_forwarded_(is_forwarded), question_(question) {}

  /// `silent` counts the addresses that were asked before this one, and are still awaited.
  Retries::Plan plan(const ServerScore& score, size_t silent) const;
  /// When another address is asked.
  Duration overdue_after(const ServerScore& score, Transport transport, size_t silent) const;
  /// When this one is asked again. `unanswered` counts its tries, with the one just sent.
  Duration resend_after(const ServerScore& score, Transport transport, size_t unanswered) const;

 private:
  Timers timers_;
  bool is_forwarded_;
  Question question_;
};

}  // namespace rootwalk::upstream
