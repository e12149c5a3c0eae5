#pragma once

#include <filesystem>
#include <map>

#include "base/diagnostics.h"
#include "zone/authority.h"

namespace rootwalk::lab {

/// Which address of a lab serves which zones.
struct LabPlan {
  struct Server {
    zone::RecordCatalog zones;
    std::vector<std::string> zone_names;
  };

  std::map<IpAddress, Server> servers;
  /// The first address that serves the root.
  std::optional<IpAddress> root;

  /// Reads `servers.conf` in `folder`, and the master files that it names.
  static LabPlan load(const std::filesystem::path& folder, Diagnostics& diagnostics);
};

/// The lab that came with the program, whether it is installed or run from its build folder.
std::filesystem::path bundled_lab();

}  // namespace rootwalk::lab
