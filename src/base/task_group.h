#pragma once

#include <list>

#include "base/timed_wakeup.h"
#include "base/wakeup.h"

namespace rootwalk {

/// Tasks that one supervisor starts as it goes. None outlives it, so all may use its locals.
class TaskGroup : Pinned {
 public:
  /// `on_end` is signalled whenever a task ends.
  explicit TaskGroup(TimedWakeup& on_end) : on_end_(on_end) {}

  /// Runs `supervisor`, and then cancels and awaits the tasks that are left. The first exception in any
  /// of them is thrown on.
  Task<> run(Task<> supervisor) {
    try {
      co_await supervisor;
    } catch (...) {
      keep_exception();
    }
    is_ending_ = true;
    for (Cancellation& cancellation : cancellations_) cancellation.request();
    while (running_ > 0) co_await one_ended_.wait_even_if_cancelled();
    if (exception_) std::rethrow_exception(exception_);
  }

  /// For the supervisor and its tasks. The task runs at once, up to its first wait.
  void start(Task<> task) {
    Cancellation& cancellation = cancellations_.emplace_back();
    if (is_ending_) cancellation.request();
    track(std::move(task), cancellation);
  }

 private:
  Detached track(Task<> given, Cancellation& cancellation) {
    ++running_;
    try {
      const Task<> task = std::move(given).under(cancellation);  // Its frame is gone before the others go on.
      co_await task;
    } catch (...) {
      keep_exception();
    }
    --running_;
    is_ending_ ? one_ended_.signal() : on_end_.signal();
  }

  void keep_exception() {
    if (!exception_) exception_ = std::current_exception();
  }

  TimedWakeup& on_end_;
  Wakeup one_ended_;
  std::list<Cancellation> cancellations_;
  std::exception_ptr exception_;
  size_t running_ = 0;
  bool is_ending_ = false;
};

}  // namespace rootwalk
