#pragma once

#include "base/runtime.h"

namespace rootwalk::upstream {

/// A smoothed round trip and its variation, kept as TCP keeps them (RFC 6298).
class RttEstimate {
 public:
  explicit RttEstimate(Duration first) : mean_(first), deviation_(first / 4) {}
  RttEstimate(Duration mean, Duration deviation) : mean_(mean), deviation_(deviation) {}

  Duration mean() const { return mean_; }
  /// A reply that takes longer is probably lost. A steady server keeps a margin too.
  Duration limit() const { return mean_ + std::max<Duration>({4 * deviation_, mean_ / 4, 10ms}); }

  void add(Duration sample) {
    deviation_ += (std::chrono::abs(sample - mean_) - deviation_) / 4;
    mean_ += (sample - mean_) / 8;
  }

 private:
  Duration mean_;
  Duration deviation_;
};

}  // namespace rootwalk::upstream
