#pragma once

#include <filesystem>

#include "policy/filter.h"
#include "policy/local_zones.h"

namespace rootwalk::policy {

/// Of one block list or response policy zone.
constexpr size_t max_list_size = size_t{1} << 30;

struct PolicyFiles {
  using Paths = std::vector<std::filesystem::path>;

  Paths hosts;
  Paths local_zones;
  Paths block;
  Paths unblock;
  Paths rpz;

  bool operator==(const PolicyFiles&) const = default;
};

// A file that cannot be read is an error. Lines of a hosts file, a list or a policy zone that cannot be used
// are counted, and the first few become warnings.
LocalData load_local_data(const PolicyFiles& files, Diagnostics& diagnostics);
Filter load_filter(const PolicyFiles& files, Diagnostics& diagnostics);

}  // namespace rootwalk::policy
