#pragma once

#include "base/runtime.h"

namespace rootwalk::upstream {

/// The waits that follow from `--timeout`. With its default of 0.8 s, this is what becomes of a near server
/// that goes dark:
///
///     0 s    tries leave, each as the last is overdue, and all go on listening
///     0.4    it is suspect: it is checked, it gets one query each 0.4 s, and other requests wait
///     2.4    it is in backoff: other requests fail at once, but for a probe now and then
///     4      the first requests give up, within the five seconds that clients wait
class Timers {
 public:
  explicit Timers(Duration timeout) : timeout_(timeout) {}

  Duration longest_pause() const { return timeout_; }
  /// Between the tries of an address that gives no hint of its speed.
  Duration short_pause() const { return timeout_ / 2; }
  /// How long an address that stays silent is awaited.
  Duration patience() const { return 5 * timeout_; }
  /// How long a referral waits for the glue that it lacks.
  Duration wait_for_glue() const { return 2 * timeout_; }

  Duration suspect_after() const { return timeout_ / 2; }
  /// Time for a check's query over UDP, and for the reply to the one over TCP that follows.
  Duration check_time() const { return 3 * timeout_ / 2; }
  /// A server that may only be slow is put in backoff later, but still before the first request gives up.
  Duration back_off_after(bool may_be_slow) const {
    return may_be_slow ? patience() - timeout_ / 4 : 3 * timeout_;
  }
  Duration least_wait_for_a_probe() const { return timeout_ / 3; }

 private:
  Duration timeout_;
};

}  // namespace rootwalk::upstream
