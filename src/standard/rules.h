#pragma once

#include "policy/filter.h"
#include "policy/local_zones.h"

namespace rootwalk::standard {

/// What a client is told in place of what servers say.
struct View {
  policy::LocalZones local_zones;
  policy::Filter filter;
};

/// How names are answered: all of a resolver that a reload replaces, but for the trust anchors. Each worker
/// has a copy, and replaces it between two events, so reading it takes no lock.
struct Rules {
  explicit Rules(Settings chosen, policy::LocalData own = {}, policy::Filter lists = {})
      : settings(std::move(chosen)), view{policy::LocalZones(settings, std::move(own)), std::move(lists)} {}

  Settings settings;
  View view;
};

}  // namespace rootwalk::standard
