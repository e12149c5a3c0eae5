#pragma once

#include "dns/name.h"

namespace rootwalk::app {

/// The name of a zone in an option. What other resolvers write there, such as `lan,home` or `/lan/`, would be
/// a name that nobody asks for, and so is an error that gives the right spelling. There `suffix` follows
/// each name.
Result<dns::Name> parse_zone_option(std::string_view text, std::string_view suffix = "");

/// The zones that hold the reverse names of a range, and no others. They are at most 128.
std::vector<dns::Name> reverse_zones_of(const Cidr& range);

}  // namespace rootwalk::app
