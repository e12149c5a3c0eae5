#pragma once

#include <cstddef>

namespace rootwalk::standard {

struct CachePolicy {
  size_t size = size_t{128} << 20;
  bool prefetch = true;
  bool serve_stale = false;
};

}  // namespace rootwalk::standard
