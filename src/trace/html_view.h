#pragma once

#include "trace/walk_report.h"

namespace rootwalk::trace {

/// One page that needs no network and runs no script: a sequence diagram, and each packet to open.
std::string to_html(const WalkReport& report);

}  // namespace rootwalk::trace
