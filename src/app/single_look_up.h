#pragma once

#include "app/root_setup.h"
#include "trace/walk_report.h"

namespace rootwalk::app {

/// Resolves `report.question` once, with no server running and nothing cached, and fills in the rest
/// of the report. `on_hop` hears of each hop as it ends.
void look_up_once(const RootSetup& root_setup, trace::WalkReport& report,
                  const std::function<void(const trace::Hop&)>& on_hop);

}  // namespace rootwalk::app
