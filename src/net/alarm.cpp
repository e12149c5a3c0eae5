#include "net/alarm.h"

#include "net/handle.h"

namespace rootwalk::net {

bool Alarm::arm(std::coroutine_handle<> waiter, Cancellation& cancellation, Instant deadline) {
  const bool is_stopping = is_interruptible_ && loop_.is_interrupted();
  if (is_stopping || cancellation.is_requested()) {
    reason_ = is_stopping ? Wake::stopping : Wake::cancelled;
    return false;
  }
  if (deadline != never) start_timer(deadline);
  if (is_interruptible_) {
    place_in_loop_ = loop_.waiting_.size();
    loop_.waiting_.push_back(this);
  }
  waiter_ = waiter;
  cancellation_ = &cancellation;
  cancellation.set_listener(this);
  return true;
}

void Alarm::start_timer(Instant deadline) {
  if (!timer_) timer_ = make_handle<uv_timer_t>(loop_, this, uv_timer_init);
  uv_update_time(loop_.raw());
  // libuv counts whole milliseconds and rounds its clock down; one more keeps a timer from being early.
  const auto wait =
      std::chrono::ceil<std::chrono::milliseconds>(std::max(deadline - now(), Duration::zero())) + 1ms;
  const uv_timer_cb on_time = [](uv_timer_t* timer) {
    static_cast<Alarm*>(timer->data)->wake(Wake::timed_out);
  };
  uv_timer_start(timer_.get(), on_time, static_cast<uint64_t>(wait.count()), 0);
}

void Alarm::wake(Wake reason) {
  if (!waiter_) return;
  if (timer_) uv_timer_stop(timer_.get());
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
