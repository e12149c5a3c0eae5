#pragma once

#include "model/settings.h"
#include "sharif/rules.h"
#include "trace/walk.h"

namespace rootwalk::sharif {

/// dig waits five seconds.
constexpr Duration time_limit = 4s;

/// The settings of the profile: its typed look-ups, too, take the smallest address first.
Settings settings_for(const IpAddress& root, uint16_t upstream_port, Duration timeout);

/// Why the reply is Refused.
struct Refusal {
  std::string message;
  /// The walk met an obstacle that `--lenient` would have passed.
  bool is_for_strictness = false;
};

/// Walks from the root to the answer record. Look-ups of server
/// names reach the walk's observer, but not its hops.
Task<Result<dns::Record, Refusal>> walk(Runtime& runtime, const Settings& settings, Goal goal,
                                        trace::Walk& record);

}  // namespace rootwalk::sharif
