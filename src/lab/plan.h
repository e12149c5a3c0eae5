#pragma once

#include <filesystem>
#include <map>

#include "base/diagnostics.h"
#include "lab/authority.h"

namespace rootwalk::lab {

/// Which address of a lab serves which zones.
struct LabPlan {
  struct Server {
    Authority zones;
    std::vector<std::string> zone_names;
  };

  std::map<IpAddress, Server> servers;
  /// The first address that serves the root.
  std::optional<IpAddress> root;
  /// The data of the DS record that is the root's trust anchor, if the root is signed.
  std::optional<Bytes> root_ds;

  /// Reads `servers.conf` in `folder`, and the master files that it names, and signs the zones that it says
  /// to.
  static LabPlan load(const std::filesystem::path& folder, Diagnostics& diagnostics);
};

/// The lab that came with the program, whether it is installed or run from its build folder.
std::filesystem::path bundled_lab();

}  // namespace rootwalk::lab
