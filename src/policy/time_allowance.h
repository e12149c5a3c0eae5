#pragma once

#include <atomic>

#include "base/runtime.h"

namespace rootwalk::policy {

/// The processor time that one list's regular expressions may take. No limit on their size would do: a
/// hundred that are written to be slow cost a thousand times as much as a thousand usual ones.
class TimeAllowance {
 public:
  static constexpr Duration for_each_name = 2ms;
  /// The first names cost more, while RE2 makes its states.
  static constexpr Duration reserve = 2s;

  /// For any thread. Of two charges at once one may be lost, which only delays the end.
  void charge(Duration spent) {
    const Duration left = std::min(left_.load() + for_each_name - spent, reserve);
    left_ = left;
    if (left < Duration()) is_used_up_ = true;
  }
  /// It then stays so.
  bool is_used_up() const { return is_used_up_; }

 private:
  std::atomic<Duration> left_ = reserve;
  std::atomic<bool> is_used_up_ = false;
};

}  // namespace rootwalk::policy
