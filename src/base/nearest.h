#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rootwalk {

/// The candidate that a mistyped or shortened word most likely means, if any is close. Case plays no part.
std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace rootwalk
