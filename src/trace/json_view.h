#pragma once

#include <nlohmann/json_fwd.hpp>

#include "trace/reports.h"
#include "trace/walk_report.h"

/// One JSON document each, in ASCII, with the shapes that docs/json.md gives.
namespace rootwalk::trace {

std::string to_json(const WalkReport& report);
std::string to_json(const std::vector<CheckReport>& reports);
std::string to_json(const std::vector<DiffReport>& reports);

// For documents that hold a walk among other things.
using Json = nlohmann::ordered_json;

Json json_of(const WalkReport& report);
Json json_of(const TrustReport& trust);
Json text_or_null(std::string_view text);
/// Both end with a line end.
std::string dump(const Json& json);
std::string dump_line(const Json& json);

}  // namespace rootwalk::trace
