#pragma once

#include "trace/reports.h"
#include "trace/story.h"

/// One JSON document each, in ASCII, with the shapes that docs/traces.md gives.
namespace rootwalk::trace {

std::string to_json(const Story& story);
std::string to_json(const std::vector<CheckReport>& reports);
std::string to_json(const std::vector<DiffReport>& reports);

}  // namespace rootwalk::trace
