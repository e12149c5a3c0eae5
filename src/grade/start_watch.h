#pragma once

#include <fmt/format.h>

#include "base/runtime.h"
#include "grade/usage.h"

namespace rootwalk::grade {

/// Times a program's start. While it works, it may be building, which has a limit of its own. Only the time
/// in which it does nothing counts towards the limit for a submission.
class StartWatch {
 public:
  /// It leaves a margin to 30 seconds.
  static constexpr Duration submission_time = 28s;
  static constexpr Duration max_idle = 15s;

  StartWatch(Instant now, Duration build_time) : began_at_(now), seen_at_(now), build_time_(build_time) {}

  void note(Instant now, const Usage& usage) {
    if (std::exchange(ticks_, usage.ticks) == usage.ticks && !usage.is_running) idle_ += now - seen_at_;
    seen_at_ = now;
  }

  /// Why it has had its time, as a clause.
  std::optional<std::string> overrun() const {
    if (idle_ >= max_idle) return fmt::format("it sat idle for {} seconds", max_idle / 1s);
    if (seen_at_ - began_at_ - idle_ < build_time_) return std::nullopt;
    return fmt::format("it was still busy after {} seconds (--build-time)", build_time_ / 1s);
  }

  Duration time_for_cases() const { return submission_time - idle_; }

 private:
  Instant began_at_;
  Instant seen_at_;
  Duration build_time_;
  Duration idle_{};
  size_t ticks_ = 0;
};

}  // namespace rootwalk::grade
