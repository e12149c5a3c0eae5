#pragma once

#include <optional>

#include "model/failure.h"

namespace rootwalk::upstream {

enum class EdnsSupport : uint8_t { unknown, works, fails };

/// What is known, at one moment, of one address as a server of one zone.
struct Standing {
  /// The better first.
  enum class Rank : uint8_t { timed, untimed, doubtful, failing };

  Rank rank = Rank::untimed;
  /// Empty if it is untimed.
  std::optional<Duration> round_trip;
  /// That of most addresses when they are first asked.
  Duration typical_round_trip{};
  /// How many replies it has given, up to a few dozen.
  uint8_t replies = 0;
  /// When its reply is overdue.
  Duration limit{};
  Instant replied_at = Instant::min();
  EdnsSupport edns = EdnsSupport::unknown;
  /// It is time to learn its round trip, or whether it is back.
  bool is_worth_timing = false;
  /// Another look-up has just set out to do that.
  bool is_being_timed = false;
  bool has_working_family = false;
  /// It has failed for long enough that a request must ask for its turn.
  bool may_be_held = false;
  /// It has failed in this zone several times in a row.
  bool is_lame = false;
  bool lacks_authority = false;
  bool ignores_ns = false;
  bool sends_garbage = false;
};

}  // namespace rootwalk::upstream
