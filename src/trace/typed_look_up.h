#pragma once

#include "trace/walk_report.h"

namespace rootwalk::trace {

/// Fills in the report of a file that the standard profile or the gateway wrote, from its hops. Such a file
/// does not keep the client's question, so the last one stands for it.
void retell_typed_look_up(WalkReport& report);

}  // namespace rootwalk::trace
