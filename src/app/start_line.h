#pragma once

#include "app/config.h"

namespace rootwalk::app {

/// What a server logs first: its version, its profile, where its look-ups start, and its addresses.
/// `bound` lists only the ports that it has.
std::string start_line(std::string_view profile, const std::vector<std::string>& roots, const Config& bound);

}  // namespace rootwalk::app
