#pragma once

#include "base/address.h"
#include "base/result.h"

namespace rootwalk::policy {

/// The name in wire form and lower case, if it is one that a host can have: letters, digits, `-` and `_`.
/// That keeps out the patterns and URLs that stand beside names in published lists.
Result<Bytes> parse_host_name(std::string_view text);

/// The first word of a line of a hosts file. The interface of `fe80::1%lo0` need not exist here.
inline std::optional<IpAddress> parse_hosts_address(std::string_view word) {
  return IpAddress::parse(word.substr(0, word.find('%')));
}

/// Whether it is `localhost`, or another of the names that systems put at the top of every hosts file.
bool is_stock_host_name(std::string_view text);

}  // namespace rootwalk::policy
