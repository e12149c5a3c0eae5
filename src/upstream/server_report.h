#pragma once

#include "model/failure.h"

namespace rootwalk::upstream {

/// What an operator is told of one address as a server of one zone.
struct ServerReport {
  enum class State : uint8_t { untimed, working, failing, in_backoff };

  State state = State::untimed;
  std::optional<Duration> rtt;
  /// When its reply is overdue.
  Duration limit{};
  std::optional<Duration> since_last_reply;
  /// Set if it is failing or in backoff.
  std::optional<Cause> cause;
};

}  // namespace rootwalk::upstream
