#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "base/runtime.h"

namespace rootwalk::listen {

/// So many requests a second for each client address, with a burst of one second's worth.
class RateLimit {
 public:
  /// Zero is no limit.
  explicit RateLimit(size_t per_second) { set(per_second); }

  void set(size_t per_second) {
    interval_ = per_second > 0 ? Duration(1s) / static_cast<int64_t>(per_second) : Duration();
  }
  bool is_on() const { return interval_.load() > Duration(); }
  bool allows(const IpAddress& client, Instant now);

 private:
  std::atomic<Duration> interval_;
  std::mutex mutex_;
  /// When each client's allowance is whole again.
  std::map<IpAddress, Instant> rested_at_;
  Instant next_sweep_;
};

}  // namespace rootwalk::listen
