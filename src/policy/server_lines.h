#pragma once

#include "policy/list_line.h"

namespace rootwalk::policy {

/// Reads the options of dnsmasq and Unbound in which block lists are published. Empty for any other line.
std::optional<ListLine> parse_server_line(std::string_view line);

}  // namespace rootwalk::policy
