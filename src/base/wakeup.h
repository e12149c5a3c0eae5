#pragma once

#include "base/task.h"

namespace rootwalk {

/// Suspends one coroutine until it is signalled, on one thread. A signal that comes first is kept.
/// It has no deadline, so it is for building waits that have one.
class Wakeup final : Cancellation::Listener {
 public:
  struct Awaiter {
    Wakeup* wakeup;
    bool is_cancellable;

    bool await_ready() const noexcept { return wakeup->is_signalled_; }
    template <class Waiter>
    bool await_suspend(std::coroutine_handle<Waiter> waiter) const noexcept {
      return wakeup->suspend(waiter, is_cancellable ? waiter.promise().cancellation : nullptr);
    }
    /// False if the wait was cancelled.
    bool await_resume() const noexcept { return std::exchange(wakeup->is_signalled_, false); }
  };

  Awaiter wait() { return {this, true}; }
  /// For joining work that still uses the waiter's frame.
  Awaiter wait_even_if_cancelled() { return {this, false}; }

  /// Resumes the waiter, if there is one, which may destroy this object.
  void signal() {
    is_signalled_ = true;
    resume();
  }

 private:
  bool suspend(std::coroutine_handle<> waiter, Cancellation* cancellation) {
    if (cancellation != nullptr && cancellation->is_requested()) return false;
    waiter_ = waiter;
    cancellation_ = cancellation;
    if (cancellation != nullptr) cancellation->set_listener(this);
    return true;
  }

  void resume() {
    if (cancellation_ != nullptr) std::exchange(cancellation_, nullptr)->set_listener(nullptr);
    if (waiter_) std::exchange(waiter_, {}).resume();
  }

  void on_cancelled() override { resume(); }

  std::coroutine_handle<> waiter_;
  Cancellation* cancellation_ = nullptr;
  bool is_signalled_ = false;
};

}  // namespace rootwalk
