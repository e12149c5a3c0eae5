#pragma once

#include "app/options.h"
#include "model/settings.h"

namespace rootwalk::app {

/// The standard profile's settings, with a route for the roots and for each forward and stub zone.
Result<Settings> settings_of(const ResolverOptions& options);

/// Completes settings that were made for a lab, now that it runs.
Settings with_lab_root(Settings settings, const Endpoint& root);

}  // namespace rootwalk::app
