#pragma once

#include <mutex>

#include "base/first_of.h"
#include "base/runtime.h"

namespace rootwalk {

/// One value that any thread may set, and one coroutine awaits until a deadline. Copies share it, so
/// the setter may outlive the waiter and its runtime.
template <class T>
class Promise {
 public:
  /// Empty if the deadline passed or the wait was cancelled; it can then be awaited again. A runtime
  /// that is stopping still waits, since whoever sets the value is stopping too.
  Task<std::optional<T>> wait(Runtime& runtime, Instant deadline) const {
    if (state_->set_waiter(&runtime)) co_await first_of(arrival(*state_), runtime.wait_until(deadline));
    co_return take();
  }

  /// The value, if it is there by now.
  std::optional<T> take() const {
    const std::lock_guard lock(state_->mutex);
    state_->waiter = nullptr;
    return std::exchange(state_->value, std::nullopt);
  }

  /// A waiter on the runtime `caller` is resumed at once, which spares a turn of its loop.
  void set(T value, const Runtime* caller = nullptr) const {
    const std::shared_ptr<State> state = state_;
    std::unique_lock lock(state->mutex);
    state->value.emplace(std::move(value));
    if (state->waiter == nullptr) return;
    if (state->waiter != caller) return state->waiter->post([state] { state->arrived.signal(); });
    lock.unlock();
    state->arrived.signal();
  }

 private:
  struct State {
    std::mutex mutex;
    std::optional<T> value;
    Runtime* waiter = nullptr;
    Wakeup arrived;

    /// Whether there is need to wait.
    bool set_waiter(Runtime* runtime) {
      const std::lock_guard lock(mutex);
      waiter = value ? nullptr : runtime;
      return !value;
    }
  };

  static Task<bool> arrival(State& state) { co_return co_await state.arrived.wait(); }

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace rootwalk
