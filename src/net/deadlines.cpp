#include "net/deadlines.h"

namespace rootwalk::net {

void Deadlines::add(Entry& entry, Instant deadline) {
  heap_.emplace_back();
  settle(heap_.size() - 1, {std::max(deadline, expired_until_ + 1ns), &entry});
}

void Deadlines::remove(Entry& entry) {
  const size_t place = std::exchange(entry.place_, Entry::nowhere);
  if (place == Entry::nowhere) return;
  const Slot last = heap_.back();
  heap_.pop_back();
  if (place < heap_.size()) settle(place, last);
}

void Deadlines::expire(Instant now) {
  expired_until_ = now;
  while (earliest() <= now) {
    Entry& entry = *heap_.front().entry;
    remove(entry);
    entry.on_deadline();
  }
}

void Deadlines::put(size_t place, Slot slot) {
  heap_[place] = slot;
  slot.entry->place_ = place;
}

/// Fills the vacant `place` with `slot`, and moves that up or down the binary heap to where it belongs.
void Deadlines::settle(size_t place, Slot slot) {
  for (; place > 0 && slot.deadline < heap_[(place - 1) / 2].deadline; place = (place - 1) / 2) {
    put(place, heap_[(place - 1) / 2]);
  }
  for (size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
    if (child + 1 < heap_.size() && heap_[child + 1].deadline < heap_[child].deadline) ++child;
    if (slot.deadline <= heap_[child].deadline) break;
    put(std::exchange(place, child), heap_[child]);
  }
  put(place, slot);
}

}  // namespace rootwalk::net
