#pragma once

#include "base/runtime.h"
#include "net/loop.h"

struct uv_timer_s;

namespace rootwalk::net {

enum class Wake : uint8_t { ready, timed_out, stopping };

constexpr Instant never = Instant::max();

inline Instant now() { return std::chrono::steady_clock::now(); }

/// Suspends one coroutine until it is woken, its deadline passes or the loop is interrupted.
class Alarm : Pinned {
 public:
  struct Awaiter {
    Alarm* alarm;
    Instant deadline;
    bool await_ready() const { return alarm->loop_.is_interrupted(); }
    void await_suspend(std::coroutine_handle<> waiter) const { alarm->arm(waiter, deadline); }
    Wake await_resume() const { return std::exchange(alarm->reason_, Wake::stopping); }
  };

  explicit Alarm(Loop& loop) : loop_(loop) {}

  Awaiter until(Instant deadline) { return {this, deadline}; }
  bool is_waiting() const { return static_cast<bool>(waiter_); }
  /// Resumes the waiter, if there is one, which may destroy this alarm.
  void wake(Wake reason = Wake::ready);

 private:
  void arm(std::coroutine_handle<> waiter, Instant deadline);

  Loop& loop_;
  Handle<uv_timer_s> timer_;
  std::coroutine_handle<> waiter_;
  size_t place_in_loop_ = 0;
  Wake reason_ = Wake::stopping;
};

}  // namespace rootwalk::net
