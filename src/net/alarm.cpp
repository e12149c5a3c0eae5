#include "net/alarm.h"

#include <ctime>

namespace rootwalk::net {

Instant now() {
  timespec time{};
  ::clock_gettime(CLOCK_BOOTTIME, &time);
  return Instant(std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec));
}

bool Alarm::arm(std::coroutine_handle<> waiter, Cancellation& cancellation, Instant deadline) {
  const bool is_stopping = is_interruptible_ && loop_.is_interrupted();
  if (is_stopping || cancellation.is_requested()) {
    reason_ = is_stopping ? Wake::stopping : Wake::cancelled;
    return false;
  }
  if (deadline != never) loop_.deadlines_.add(*this, deadline);
  if (is_interruptible_) {
    place_in_loop_ = loop_.waiting_.size();
    loop_.waiting_.push_back(this);
  }
  waiter_ = waiter;
  cancellation_ = &cancellation;
  cancellation.set_listener(this);
  return true;
}

void Alarm::wake(Wake reason) {
  if (!waiter_) return;
  loop_.deadlines_.remove(*this);
  if (is_interruptible_) {
    Alarm* last = loop_.waiting_.back();
    last->place_in_loop_ = place_in_loop_;
    loop_.waiting_[place_in_loop_] = last;
    loop_.waiting_.pop_back();
  }
  cancellation_->set_listener(nullptr);
  reason_ = reason;
  std::exchange(waiter_, {}).resume();
}

}  // namespace rootwalk::net
