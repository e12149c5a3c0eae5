#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

#include "base/frame_pool.h"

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

}  // namespace detail

/// A coroutine that starts when it is awaited. Tasks are never cancelled: every wait has a deadline,
/// and a runtime that stops makes its waits fail, so each task unwinds by its ordinary error paths.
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

  struct promise_type : detail::TaskValue<T> {
    std::coroutine_handle<> caller;
    std::exception_ptr exception;

    // NOLINTNEXTLINE(misc-new-delete-overloads,cert-dcl54-cpp): the sized delete is its pair.
    static void* operator new(size_t size) { return frame_pool::allocate(size); }
    static void operator delete(void* frame, size_t size) { frame_pool::release(frame, size); }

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

  bool await_ready() const noexcept { return false; }
  Handle await_suspend(std::coroutine_handle<> caller) noexcept {
    handle_.promise().caller = caller;
    return handle_;
  }
  T await_resume() {
    if (handle_.promise().exception) std::rethrow_exception(handle_.promise().exception);
    return handle_.promise().take();
  }

 private:
  explicit Task(Handle handle) : handle_(handle) {}
  Handle handle_;
};

/// A coroutine that starts at once and frees itself. Runtimes build `spawn` on it.
struct Detached {
  struct promise_type {
    Detached get_return_object() { return {}; }
    std::suspend_never initial_suspend() noexcept { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() { std::terminate(); }
  };
};

/// One value that one coroutine awaits on one thread. The first `set` wins.
template <class T>
class Promise {
 public:
  struct Awaiter {
    Promise* promise;
    bool await_ready() const noexcept { return promise->value_.has_value(); }
    void await_suspend(std::coroutine_handle<> waiter) const noexcept { promise->waiter_ = waiter; }
    T await_resume() const { return std::move(*promise->value_); }
  };

  Awaiter wait() { return {this}; }

  void set(T value) {
    if (value_) return;
    value_.emplace(std::move(value));
    if (waiter_) waiter_.resume();
  }

 private:
  std::optional<T> value_;
  std::coroutine_handle<> waiter_;
};

}  // namespace rootwalk
