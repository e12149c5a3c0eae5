#pragma once

#include <vector>

#include "base/runtime.h"

namespace rootwalk::net {

/// The deadlines of a loop's waits, earliest first. Nearly all are removed long before they pass, so one
/// libuv timer serves them all: a handle for each would cost an allocation and two readings of the clock.
class Deadlines {
 public:
  class Entry {
   public:
    virtual void on_deadline() = 0;

   protected:
    ~Entry() = default;

   private:
    friend class Deadlines;
    static constexpr size_t nowhere = SIZE_MAX;
    size_t place_ = nowhere;
  };

  Instant earliest() const { return heap_.empty() ? Instant::max() : heap_.front().deadline; }

  void add(Entry& entry, Instant deadline);
  /// It need not be there.
  void remove(Entry& entry);
  /// Removes and tells those that have passed. What they add in turn waits for the next call.
  void expire(Instant now);

 private:
  struct Slot {
    Instant deadline;
    Entry* entry;
  };

  void put(size_t place, Slot slot);
  void settle(size_t place, Slot slot);

  std::vector<Slot> heap_;
  Instant expired_until_ = Instant::min();
};

}  // namespace rootwalk::net
