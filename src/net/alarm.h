#pragma once

#include "base/runtime.h"
#include "net/loop.h"

namespace rootwalk::net {

enum class Wake : uint8_t { ready, timed_out, cancelled, stopping };

constexpr Instant never = Instant::max();

/// Unlike `steady_clock::now`, it goes on while the machine sleeps.
Instant now();

/// Suspends one coroutine until it is woken or cancelled, its deadline passes or the loop is interrupted.
class Alarm final : Cancellation::Listener, Deadlines::Entry {
 public:
  enum class OnInterrupt : uint8_t { wake, keep_waiting };

  struct Awaiter : std::suspend_always {
    Alarm* alarm;
    Instant deadline;

    template <class Waiter>
    bool await_suspend(std::coroutine_handle<Waiter> waiter) const {
      return alarm->arm(waiter, *waiter.promise().cancellation, deadline);
    }
    Wake await_resume() const { return alarm->reason_; }
  };

  explicit Alarm(Loop& loop, OnInterrupt on_interrupt = OnInterrupt::wake)
      : loop_(loop), is_interruptible_(on_interrupt == OnInterrupt::wake) {}
  ~Alarm() { loop_.deadlines_.remove(*this); }

  Awaiter until(Instant deadline) { return {{}, this, deadline}; }
  bool is_waiting() const { return static_cast<bool>(waiter_); }
  /// Resumes the waiter, if there is one, which may destroy this alarm.
  void wake(Wake reason = Wake::ready);

 private:
  /// False if the wait is over before it begins.
  bool arm(std::coroutine_handle<> waiter, Cancellation& cancellation, Instant deadline);
  void on_deadline() override { wake(Wake::timed_out); }
  void on_cancelled() override { wake(Wake::cancelled); }

  Loop& loop_;
  std::coroutine_handle<> waiter_;
  Cancellation* cancellation_ = nullptr;
  size_t place_in_loop_ = 0;
  bool is_interruptible_;
  Wake reason_ = Wake::ready;
};

}  // namespace rootwalk::net
