#pragma once

#include "model/limits.h"

namespace rootwalk::standard {

struct CachePolicy {
  size_t size = size_t{128} << 20;
  bool prefetch = true;
  /// How many queries speculation may waste, for every hundred that requests need.
  uint32_t prefetch_budget = 50;
  bool serve_stale = false;

  /// For how long an answer is still of use after it has expired.
  Duration grace() const { return serve_stale ? limits::staleness : Duration(); }
};

}  // namespace rootwalk::standard
