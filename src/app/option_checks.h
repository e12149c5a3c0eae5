#pragma once

#include "app/options.h"

/// What the rows of `app/option_table.h` say of a set of options.
namespace rootwalk::app {

/// Gives a warning for each option that was given and has no effect. Throws UsageError for one that the
/// chosen kind of server refuses.
std::vector<std::string> check_scopes(Options options);

/// The options that have changed, of those that a running resolver cannot change. Throws UsageError if it
/// would become another kind of server. Both must have their defaults written out, as in a Config.
std::vector<std::string> options_needing_restart(Options running, Options fresh);

}  // namespace rootwalk::app
