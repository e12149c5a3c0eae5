#pragma once

#include <atomic>
#include <cstdint>

namespace rootwalk {

/// Counted by one thread and read by any, so that counting needs no locked instruction.
class Counter {
 public:
  void add(uint64_t count = 1) { value_.store(value() + count, std::memory_order_relaxed); }
  uint64_t value() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_ = 0;
};

}  // namespace rootwalk
