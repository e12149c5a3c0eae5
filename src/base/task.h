#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

#include "base/cancellation.h"

namespace rootwalk {
namespace detail {

template <class T>
struct TaskValue {
  std::optional<T> value;
  void return_value(T result) { value.emplace(std::move(result)); }
  T take() { return std::move(*value); }
};

template <>
struct TaskValue<void> {
  void return_void() {}
  void take() {}
};

/// GCC gives a frame back without its size unless asked, and `BlockPool` needs that.
struct SizedFrame {
  // NOLINTNEXTLINE(misc-new-delete-overloads,cert-dcl54-cpp): the sized delete is its pair.
  static void* operator new(size_t size) { return ::operator new(size); }
  static void operator delete(void* frame, size_t size) { ::operator delete(frame, size); }
};

}  // namespace detail

/// A coroutine that starts when it is awaited, and is cancelled with the one that awaits it.
///
/// GCC 12 destroys braced temporaries inside a co_await expression twice. Give them a name first.
template <class T = void>
class [[nodiscard]] Task {
 public:
  struct promise_type;
  using Handle = std::coroutine_handle<promise_type>;

  struct ResumeCaller : std::suspend_always {
    std::coroutine_handle<> await_suspend(Handle self) noexcept { return self.promise().caller; }
  };

  struct promise_type : detail::TaskValue<T>, detail::SizedFrame {
    std::coroutine_handle<> caller;
    std::exception_ptr exception;
    Cancellation* cancellation = nullptr;

    Task get_return_object() { return Task(Handle::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    ResumeCaller final_suspend() noexcept { return {}; }
    void unhandled_exception() { exception = std::current_exception(); }
  };

  Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, {})) {}
  Task& operator=(Task&&) = delete;
  ~Task() {
    if (handle_) handle_.destroy();
  }

  /// The same task, cancelled by `cancellation` alone.
  Task under(Cancellation& cancellation) && {
    handle_.promise().cancellation = &cancellation;
    return std::move(*this);
  }

  /// Apart from the task, since GCC 11 cannot await a local variable that is its own awaiter.
  struct Awaiter : std::suspend_always {
    Handle handle;

    template <class Caller>
    Handle await_suspend(std::coroutine_handle<Caller> caller) const noexcept {
      promise_type& promise = handle.promise();
      promise.caller = caller;
      if (promise.cancellation == nullptr) promise.cancellation = caller.promise().cancellation;
      return handle;
    }
    T await_resume() const {
      if (handle.promise().exception) std::rethrow_exception(handle.promise().exception);
      return handle.promise().take();
    }
  };

  Awaiter operator co_await() const noexcept { return {{}, handle_}; }

 private:
  explicit Task(Handle handle) : handle_(handle) {}
  Handle handle_;
};

/// A coroutine that starts at once, frees itself and must not throw. `spawn` and `first_of` are built on it.
struct Detached {
  struct promise_type : detail::SizedFrame {
    Cancellation never;
    Cancellation* cancellation = &never;

    promise_type() = default;
    Detached get_return_object() { return {}; }
    std::suspend_never initial_suspend() noexcept { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
};

/// Awaited, it gives the running task's cancellation, and does not suspend.
class CurrentCancellation : public std::suspend_always {
 public:
  template <class Caller>
  bool await_suspend(std::coroutine_handle<Caller> caller) noexcept {
    found_ = caller.promise().cancellation;
    return false;
  }
  Cancellation* await_resume() const noexcept { return found_; }

 private:
  Cancellation* found_ = nullptr;
};

}  // namespace rootwalk
