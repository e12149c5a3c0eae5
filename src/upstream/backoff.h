#pragma once

#include <optional>

#include "trace/walk.h"
#include "upstream/timers.h"

namespace rootwalk::upstream {

/// What a request may do about a server that may be dead.
struct SendPermit {
  enum class Kind : uint8_t {
    ask,
    /// Ask, although it is suspect.
    ask_in_doubt,
    /// Ask, but briefly: the server is in backoff, and this is the one query that may show it to be back.
    probe,
    /// Another query will tell soon.
    wait,
    in_backoff
  };

  Kind kind = Kind::ask;
  /// When the wait is over.
  Instant until;
  /// The caller must start the check: a question that the server is known to answer, if it works at all.
  bool starts_check = false;
};

/// Rations the queries to a server that keeps failing (RFC 9520). At first it is only suspected: it is
/// checked, and requests wait for a sign of life. If there is none it is in backoff, and they fail at once.
class Backoff {
 public:
  struct Timing {
    Instant failing_since;
    /// It is not put in backoff before it has failed for this long.
    Duration grace{};
    /// How long a probe's reply may take.
    Duration reply_time{};
  };

  SendPermit seek_permit(Instant now, const Timing& timing, const Timers& timers);
  /// Starts it without a check, since a request has waited for the server in vain.
  void start(Instant now);
  void bring_probe_forward(Instant now) { next_permit_ = has_started(now) ? now : next_permit_; }
  bool has_started(Instant now) const { return starts_at_ && now >= *starts_at_; }

  /// The first walk that failed by it.
  trace::WalkId first_walk{};

 private:
  std::optional<Instant> starts_at_;
  Instant next_permit_ = Instant::min();
  Instant probed_at_ = Instant::min();
};

}  // namespace rootwalk::upstream
