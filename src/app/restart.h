#pragma once

#include "app/config.h"

namespace rootwalk::app {

/// The error of a change that makes the server another kind of server, so that none of it can be applied.
std::optional<Error> objection_to_change(const Config& running, const Config& fresh);

/// The options that differ, of those that a running resolver cannot change.
std::vector<std::string> options_needing_restart(const Config& running, const Config& fresh);

}  // namespace rootwalk::app
