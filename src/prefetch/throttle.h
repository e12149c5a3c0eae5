#pragma once

#include <array>

#include "base/runtime.h"

namespace rootwalk::prefetch {

/// Bounds the processor time that one worker gives to speculation, with no lock and no allocation. A step is
/// a request to learn from, or a question to look for in the cache.
class Throttle {
 public:
  static constexpr size_t steps_a_second = 10'000;
  /// No person's device asks more.
  static constexpr uint8_t requests_a_second = 250;

  bool admit(const IpAddress& client, Instant now) {
    if (now >= ends_at_) {
      ends_at_ = now + 1s;
      steps_ = 0;
      requests_ = {};
    }
    uint8_t& requests = requests_[std::hash<BytesView>()(client.ipv6_bytes()) % requests_.size()];
    if (requests == requests_a_second || steps_ >= steps_a_second) return false;
    ++requests;
    ++steps_;
    return true;
  }

  void charge(size_t steps) { steps_ += steps; }

 private:
  Instant ends_at_ = Instant::min();
  size_t steps_ = 0;
  /// A few clients may share one.
  std::array<uint8_t, 1024> requests_{};
};

}  // namespace rootwalk::prefetch
