#pragma once

#include "dns/name.h"

namespace rootwalk::cache {

/// The names that are to be forgotten. The root with all below it is everything.
struct FlushScope {
  dns::Name name;
  bool takes_names_below = false;

  bool is_everything() const { return takes_names_below && name.is_root(); }
  bool covers(const dns::Name& other) const {
    return takes_names_below ? other.is_within(name) : other == name;
  }
};

}  // namespace rootwalk::cache
