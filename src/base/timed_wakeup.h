#pragma once

#include "base/runtime.h"
#include "base/scope_exit.h"

namespace rootwalk {

/// Lets one coroutine sleep until a time, or until something on its thread has news for it.
class TimedWakeup : Pinned {
 public:
  /// A signal that came first ends it at once. False if it was cancelled, or the runtime stops.
  Task<bool> wait(Runtime& runtime, Instant until) {
    const Duration duration = until - runtime.now();
    if (std::exchange(is_signalled_, false) || duration <= Duration()) co_return true;
    Cancellation* own = co_await CurrentCancellation();
    ChildCancellation timer(*own);
    timer_ = &timer;
    const ScopeExit leave([this] { timer_ = nullptr; });
    const bool has_slept = co_await runtime.sleep(duration).under(timer);
    co_return std::exchange(is_signalled_, false) || has_slept;
  }

  /// Resumes the waiter, if there is one, which may destroy this object.
  void signal() {
    is_signalled_ = true;
    if (timer_ != nullptr) timer_->request();
  }

 private:
  Cancellation* timer_ = nullptr;
  bool is_signalled_ = false;
};

}  // namespace rootwalk
