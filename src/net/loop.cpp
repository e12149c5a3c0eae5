#include "net/loop.h"

#include <cstdio>

#include "base/text.h"
#include "base/wakeup.h"
#include "net/alarm.h"
#include "net/handle.h"

namespace rootwalk::net {
namespace {

std::string describe_current_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    return std::string("internal error: ") + error.what();
  } catch (...) {
    return "internal error of an unknown type";
  }
}

}  // namespace

void HandleCloser::operator()(void* handle) const {
  auto* base = static_cast<uv_handle_t*>(handle);
  base->data = nullptr;
  uv_close(base, [](uv_handle_t* closed) { std::free(closed); });
}

Loop::Loop() : loop_(std::make_unique<uv_loop_t>()) {
  require_ok(uv_loop_init(raw()), "cannot start an event loop");
  const uv_async_cb on_wake = [](uv_async_t* wake) { static_cast<Loop*>(wake->data)->run_posted(); };
  wake_ = make_handle<uv_async_t>(*this, this, uv_async_init, on_wake);
  timer_ = make_handle<uv_timer_t>(*this, this, uv_timer_init);
  before_sleep_ = make_handle<uv_prepare_t>(*this, this, uv_prepare_init);
  uv_prepare_start(before_sleep_.get(),
                   [](uv_prepare_t* prepare) { static_cast<Loop*>(prepare->data)->end_turn(); });
}

Loop::~Loop() {
  wake_.reset();
  timer_.reset();
  before_sleep_.reset();
  // Lets the closed handles be freed. A stop that is still pending takes up the first run.
  while (uv_run(raw(), UV_RUN_NOWAIT) != 0) {
  }
  uv_loop_close(raw());
}

void Loop::run() {
  while (tasks_ > 0) uv_run(raw(), UV_RUN_DEFAULT);
}

void Loop::spawn(Task<> task) { track(std::move(task)); }

Detached Loop::track(Task<> task) {
  ++tasks_;
  try {
    co_await task;
  } catch (...) {
    report_current_exception();
  }
  if (--tasks_ == 0) uv_stop(raw());
}

void Loop::report_current_exception() const noexcept {
  try {
    const std::string what = describe_current_exception();
    observer_ != nullptr ? observer_->on_error(what) : print_error(what);
  } catch (...) {
    std::fputs("rootwalk: internal error, and no memory to say more\n", stderr);
  }
}

void Loop::interrupt() {
  interrupted_ = true;
  while (!waiting_.empty()) waiting_.back()->wake(Wake::stopping);
}

void Loop::post(std::function<void()> action) {
  // The wake-up is inside the lock: once the action can run, the loop may end and be destroyed.
  const std::lock_guard lock(mutex_);
  posted_.push_back(std::move(action));
  if (posted_.size() == 1) uv_async_send(wake_.get());
}

void Loop::run_posted() {
  std::vector<std::function<void()>> actions;
  {
    const std::lock_guard lock(mutex_);
    actions.swap(posted_);
  }
  for (const auto& action : actions) guard(action);
}

void Loop::end_turn() {
  while (!at_end_of_turn_.empty()) {
    const std::coroutine_handle<> waiter = at_end_of_turn_.front();
    at_end_of_turn_.pop_front();
    waiter.resume();
  }
  if (deadlines_.earliest() < timer_set_for_) set_timer();
}

void Loop::set_timer() {
  uv_update_time(raw());
  const Instant start = now();
  // libuv's clock stands still while the machine sleeps, so a long timer would be late by as much.
  timer_set_for_ = std::min(deadlines_.earliest(), start + 1s);
  // libuv counts whole milliseconds and rounds its clock down; one more keeps the timer from being early.
  const auto wait =
      std::chrono::ceil<std::chrono::milliseconds>(std::max(timer_set_for_, start) - start) + 1ms;
  const uv_timer_cb on_time = [](uv_timer_t* timer) {
    auto& self = *static_cast<Loop*>(timer->data);
    self.timer_set_for_ = Instant::max();
    self.deadlines_.expire(now());
  };
  uv_timer_start(timer_.get(), on_time, static_cast<uint64_t>(wait.count()), 0);
}

Task<> Loop::offload(std::function<void()> work) {
  struct Job {
    uv_work_t request{};
    std::function<void()> work;
    std::exception_ptr exception;
    Wakeup done;
  };
  Job job;
  job.work = std::move(work);
  job.request.data = &job;
  const uv_work_cb run_work = [](uv_work_t* request) {
    auto& running = *static_cast<Job*>(request->data);
    try {
      running.work();
    } catch (...) {
      running.exception = std::current_exception();
    }
  };
  const uv_after_work_cb finish = [](uv_work_t* request, int) {
    static_cast<Job*>(request->data)->done.signal();
  };
  require_ok(uv_queue_work(raw(), &job.request, run_work, finish), "cannot queue work");
  co_await job.done.wait_even_if_cancelled();
  if (job.exception) std::rethrow_exception(job.exception);
}

}  // namespace rootwalk::net
