#pragma once

#include "app/root_setup.h"
#include "trace/walk_report.h"

namespace rootwalk::app {

/// Resolves a request once, with no server running and nothing cached, and fills in the report. `on_hop`
/// hears of each hop as it ends. Gives the walk as a server would trace it.
trace::Walk look_up_once(const RootSetup& root_setup, const dns::Question& request, trace::WalkReport& report,
                         const std::function<void(const trace::Hop&)>& on_hop);

}  // namespace rootwalk::app
