#pragma once

#include "model/settings.h"
#include "sharif/rules.h"
#include "trace/walk.h"

namespace rootwalk::sharif {

/// dig waits five seconds.
constexpr Duration time_limit = 4s;

/// The settings of the profile: its typed look-ups, too, take the smallest address first.
Settings settings_for(const IpAddress& root, uint16_t upstream_port, Duration timeout);

/// Walks from the root to the answer record. The error is the reason for Refused. Look-ups of server
/// names reach the walk's observer, but not its hops.
Task<Result<dns::Record>> walk(Runtime& runtime, const Settings& settings, Goal goal, trace::Walk& record);

}  // namespace rootwalk::sharif
