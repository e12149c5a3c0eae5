#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "base/pinned.h"
#include "base/runtime_observer.h"
#include "base/task.h"
#include "net/deadlines.h"

struct uv_loop_s;
struct uv_async_s;
struct uv_prepare_s;
struct uv_timer_s;

namespace rootwalk::net {

class Alarm;

/// Closes a libuv handle, and frees it once libuv lets go of it.
struct HandleCloser {
  void operator()(void* handle) const;
};

template <class T>
using Handle = std::unique_ptr<T, HandleCloser>;

/// A libuv loop and the tasks that run on it.
class Loop : Pinned {
 public:
  Loop();
  ~Loop();

  uv_loop_s* raw() { return loop_.get(); }

  /// Without one, errors go to standard error.
  void set_observer(RuntimeObserver& observer) { observer_ = &observer; }
  RuntimeObserver* observer() const { return observer_; }

  /// Runs until every spawned task has ended.
  void run();
  void spawn(Task<> task);
  /// Runs `action`, and reports what it throws, so that one event cannot end the task that serves them all.
  template <class Action>
  void guard(const Action& action) noexcept {
    try {
      action();
    } catch (...) {
      report_current_exception();
    }
  }

  /// Ends every wait but those that ask to go on, now and from now on, with `Wake::stopping`.
  void interrupt();
  bool is_interrupted() const { return interrupted_; }

  struct EndOfTurn : std::suspend_always {
    Loop* loop;
    void await_suspend(std::coroutine_handle<> waiter) const { loop->at_end_of_turn_.push_back(waiter); }
  };
  /// Awaited, it resumes once the events at hand are dealt with, before the loop sleeps.
  EndOfTurn end_of_turn() { return {{}, this}; }

  /// Runs `action` on the loop. Safe from any thread.
  void post(std::function<void()> action);
  /// Runs `work` in libuv's thread pool.
  Task<> offload(std::function<void()> work);

 private:
  friend class Alarm;

  Detached track(Task<> task);
  void report_current_exception() const noexcept;
  void run_posted();
  void end_turn();
  void set_timer();

  RuntimeObserver* observer_ = nullptr;
  std::unique_ptr<uv_loop_s> loop_;
  Handle<uv_async_s> wake_;
  Handle<uv_prepare_s> before_sleep_;
  Handle<uv_timer_s> timer_;
  Instant timer_set_for_ = Instant::max();
  Deadlines deadlines_;
  std::deque<std::coroutine_handle<>> at_end_of_turn_;
  std::mutex mutex_;
  std::vector<std::function<void()>> posted_;
  std::vector<Alarm*> waiting_;
  size_t tasks_ = 0;
  bool interrupted_ = false;
};

}  // namespace rootwalk::net
