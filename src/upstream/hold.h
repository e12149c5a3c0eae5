#pragma once

#include <optional>

#include "upstream/timers.h"

namespace rootwalk::upstream {

/// What a request may do about a server that may be dead.
struct Turn {
  enum class Kind : uint8_t {
    ask,
    /// Ask, although it is suspect.
    ask_in_doubt,
    /// Ask, but briefly: the server is held, and this is the one query that may show it to be back.
    probe,
    /// Another query will tell soon.
    wait,
    held
  };

  Kind kind = Kind::ask;
  /// When the wait is over.
  Instant until;
  /// The caller must start the check: a question that the server is known to answer, if it works at all.
  bool starts_check = false;
};

/// Rations the queries to a server that keeps failing (RFC 9520). At first it is only suspected: it is
/// checked, and requests wait for a sign of life. If there is none it is held, and they fail at once.
class Hold {
 public:
  struct Timing {
    Instant failing_since;
    /// It is not held before it has failed for this long.
    Duration grace{};
    /// How long a probe's reply may take.
    Duration reply_time{};
  };

  Turn take_turn(Instant now, const Timing& timing, const Timers& timers);
  /// Starts it without a check, since a request has waited for the server in vain.
  void start(Instant now);
  void bring_probe_forward(Instant now) { next_turn_ = has_started(now) ? now : next_turn_; }
  bool has_started(Instant now) const { return starts_at_ && now >= *starts_at_; }

  /// The id of the first request that failed by it.
  std::optional<uint16_t> trace_id;

 private:
  std::optional<Instant> starts_at_;
  Instant next_turn_ = Instant::min();
  Instant probed_at_ = Instant::min();
};

}  // namespace rootwalk::upstream
