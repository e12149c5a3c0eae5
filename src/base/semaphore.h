#pragma once

#include <atomic>
#include <memory>

#include "base/pinned.h"

namespace rootwalk {

/// Counts those who are doing something, on any thread, so that their number can be capped.
class Semaphore : Pinned {
  struct Release {
    void operator()(Semaphore* semaphore) const { --semaphore->taken_; }
  };

 public:
  /// Holds a place for as long as it lives.
  using Ticket = std::unique_ptr<Semaphore, Release>;

  /// Null if `limit` are taken already.
  Ticket take(size_t limit) {
    size_t taken = taken_;
    while (taken < limit) {
      if (taken_.compare_exchange_weak(taken, taken + 1)) return Ticket(this);
    }
    return nullptr;
  }

 private:
  std::atomic<size_t> taken_ = 0;
};

}  // namespace rootwalk
