#pragma once

#include <filesystem>

#include "app/options.h"
#include "dns/name.h"

namespace rootwalk::cli {

/// The command line of `rootwalk audit`.
struct AuditArguments {
  dns::Name zone;
  /// How the zone was arrived at. Empty if it was taken as it was typed.
  std::string note;
  /// Of these it has only some of the resolver's.
  app::Options shared;
  std::vector<std::string> servers;
  std::vector<std::string> ds_records;
  bool json = false;
  /// `-` is standard output.
  std::filesystem::path html;
};

}  // namespace rootwalk::cli
