#pragma once

#include "history/snapshot.h"

namespace rootwalk::history {

/// The walk behind a request.
struct WalkLink {
  enum class Role : uint8_t {
    /// The request waited for it.
    own,
    /// It put the answer in the cache.
    filled_cache,
    /// Its failure was cached, and given again.
    failed_first,
    /// The request gave up on it, and it went on.
    went_on
  };

  Role role = Role::own;
  WalkRecord walk;
};

/// Empty if there was none, or it is no longer held. Recording only notes times, so that a cache hit stays
/// cheap: the search is done here.
std::optional<WalkLink> find_walk_behind(const RequestRecord& request, const WalkSnapshot& walks);

}  // namespace rootwalk::history
