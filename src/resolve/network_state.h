#pragma once

#include <atomic>
#include <mutex>

#include "base/single_flight.h"
#include "resolve/clock_checks.h"
#include "resolve/network_checks.h"

namespace rootwalk::resolve {

/// What the last checks found wrong with this host's network and clock, for all workers.
class NetworkState : Pinned {
 public:
  struct Findings {
    std::optional<NetworkFault> of_roots;
    /// It has its `fault`.
    std::optional<RootTime> of_clock;
    Instant roots_checked_at = Instant::min();
    Instant clock_checked_at = Instant::min();
    /// A worker repeats the checks until they find nothing.
    bool is_watched = false;

    bool has_fault() const { return of_roots || of_clock; }
    /// A sentence for each fault.
    std::vector<std::string> to_text(bool has_fallback) const;
  };

  Findings get() const {
    const std::lock_guard lock(mutex_);
    return findings_;
  }
  /// Gives them as they were before.
  Findings change(const std::function<void(Findings&)>& edit);
  /// It takes no lock.
  bool lacks_roots() const { return lacks_roots_; }

  SingleFlight<Done> checks;

 private:
  mutable std::mutex mutex_;
  Findings findings_;
  std::atomic<bool> lacks_roots_ = false;
};

}  // namespace rootwalk::resolve
