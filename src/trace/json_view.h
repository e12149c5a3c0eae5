#pragma once

#include "trace/reports.h"
#include "trace/walk_report.h"

/// One JSON document each, in ASCII, with the shapes that docs/traces.md gives.
namespace rootwalk::trace {

std::string to_json(const WalkReport& report);
std::string to_json(const std::vector<CheckReport>& reports);
std::string to_json(const std::vector<DiffReport>& reports);

}  // namespace rootwalk::trace
