#pragma once

#include "base/diagnostics.h"
#include "base/runtime.h"

namespace rootwalk::home {

struct Lease {
  WallTime end;
  /// The device's hardware address, or over IPv6 its DUID.
  std::string holder;
  IpAddress address;
  /// In lower case, and whatever the device chose. Empty if it has none.
  std::string name;
};

constexpr size_t max_leases = 20'000;

/// Reads dnsmasq's lease file. A line that cannot be used is reported as an error, and skipped.
std::vector<Lease> parse_leases(std::string_view text, const FileReport& report);

}  // namespace rootwalk::home
