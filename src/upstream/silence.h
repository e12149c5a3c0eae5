#pragma once

#include <algorithm>
#include <array>

#include "base/runtime.h"

namespace rootwalk::upstream {

/// The first few queries sent since the last reply. They become overdue by the clock alone, so a loss is
/// noticed even if nobody waits for that query any more.
class Silence {
 public:
  static constexpr size_t capacity = 3;

  size_t unanswered() const { return count_; }
  size_t overdue(Instant now) const {
    return std::count_if(overdue_at_.begin(), overdue_at_.begin() + count_,
                         [now](Instant each) { return each <= now; });
  }
  /// When the first of them was sent.
  Instant since() const { return since_; }

  void add(Instant now, Instant overdue_at) {
    if (count_ == 0) since_ = now;
    if (count_ < capacity) overdue_at_.at(count_++) = overdue_at;
  }
  /// For a query whose fate we will not learn.
  void take_back(Instant now) {
    if (count_ > 0 && overdue_at_.at(count_ - 1) > now) --count_;
  }
  /// For a server whose silence is beyond doubt.
  void fill(Instant now) {
    if (count_ == 0) since_ = now;
    overdue_at_.fill(now);
    count_ = capacity;
  }
  void end() { count_ = 0; }

 private:
  std::array<Instant, capacity> overdue_at_{};
  Instant since_;
  size_t count_ = 0;
};

}  // namespace rootwalk::upstream
