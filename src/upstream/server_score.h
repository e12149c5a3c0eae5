#pragma once

#include <optional>

#include "model/failure.h"

namespace rootwalk::upstream {

enum class EdnsSupport : uint8_t {
  assumed,
  /// It has been silent with EDNS and then answered without, which loss could also explain.
  doubted,
  /// It has said that it does not take it.
  rejected
};

/// What is known, at one moment, of one address as a server of one zone.
struct ServerScore {
  /// The better first.
  enum class Rank : uint8_t { timed, untimed, doubtful, failing };

  Rank rank = Rank::untimed;
  /// Empty if it is untimed.
  std::optional<Duration> rtt;
  /// That of most addresses when they are first asked.
  Duration typical_rtt{};
  /// How many replies it has given, up to a few dozen.
  uint8_t replies = 0;
  /// When its reply is overdue.
  Duration limit{};
  /// When it last gave a usable reply in this zone, as far as is known.
  Instant answered_here_at = Instant::min();
  EdnsSupport edns = EdnsSupport::assumed;
  /// It is time to learn its round trip, or whether it is back.
  bool is_worth_timing = false;
  /// Another look-up has just set out to do that.
  bool is_being_timed = false;
  bool has_working_family = false;
  /// It has failed in this zone several times in a row.
  bool is_lame = false;
  bool ignores_ns = false;
  bool sends_garbage = false;
};

}  // namespace rootwalk::upstream
