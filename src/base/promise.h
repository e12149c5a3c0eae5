#pragma once

#include <mutex>

#include "base/runtime.h"
#include "base/scope_exit.h"

namespace rootwalk {

/// One value that any thread may set, and one coroutine awaits until a deadline. Copies share it, so
/// the setter may outlive the waiter and its runtime.
template <class T>
class Promise {
 public:
  /// Empty if the deadline passed or the wait was cancelled; it can then be awaited again. A runtime
  /// that is stopping still waits, since whoever sets the value is stopping too.
  Task<std::optional<T>> wait(Runtime& runtime, Instant deadline) const {
    // The wait is a timer, which the value's arrival cancels.
    Cancellation* own = co_await CurrentCancellation();
    ChildCancellation timer(*own);
    const ScopeExit leave([this] { state_->clear_waiter(); });
    if (state_->set_waiter(runtime, timer)) co_await runtime.wait_until(deadline).under(timer);
    co_return take();
  }

  /// The value, if it is there by now.
  std::optional<T> take() const {
    const std::lock_guard lock(state_->mutex);
    return std::exchange(state_->value, std::nullopt);
  }

  /// A waiter on the runtime `caller` is resumed at once, which spares a turn of its loop.
  void set(T value, const Runtime* caller = nullptr) const {
    const std::shared_ptr<State> state = state_;
    std::unique_lock lock(state->mutex);
    state->value.emplace(std::move(value));
    if (state->waiter == nullptr) return;
    if (state->waiter != caller) return state->waiter->post([state] { state->wake(); });
    lock.unlock();
    state->wake();
  }

 private:
  struct State {
    std::mutex mutex;
    std::optional<T> value;
    Runtime* waiter = nullptr;
    /// Only the waiter's thread touches it.
    Cancellation* timer = nullptr;

    /// Whether there is need to wait.
    bool set_waiter(Runtime& runtime, Cancellation& its_timer) {
      const std::lock_guard lock(mutex);
      waiter = &runtime;
      timer = &its_timer;
      return !value;
    }

    void clear_waiter() {
      const std::lock_guard lock(mutex);
      waiter = nullptr;
      timer = nullptr;
    }

    void wake() const {
      if (timer != nullptr) timer->request();
    }
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace rootwalk
