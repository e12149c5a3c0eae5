#pragma once

#include <filesystem>
#include <optional>

#include "server/gate.h"
#include "server/service_log.h"

namespace rootwalk::server {

constexpr uint16_t default_dns_port = 15353;

enum class Profile { standard, sharif };

/// Where and how names are looked up.
struct ResolverOptions {
  Profile profile = Profile::sharif;
  std::vector<std::string> roots;
  /// Set to run a lab, and start from its root. Empty means the bundled one.
  std::optional<std::string> lab;
  uint16_t upstream_port = 53;
  Duration timeout = 800ms;
  AddressSet only_upstream = AddressSet::everything();
};

struct Options {
  ResolverOptions resolver;
  /// Unset for the default; empty for `off`.
  std::optional<std::vector<Endpoint>> listen;
  size_t workers = 1;
  AddressSet allowed = AddressSet::loopback_and_private();
  Limits limits;
  std::filesystem::path trace_folder = "logs";
  std::filesystem::path log_folder = "logs";
  LogLevel log_level = LogLevel::info;
};

/// Options that cannot work as given.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace rootwalk::server
