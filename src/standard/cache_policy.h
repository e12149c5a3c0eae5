#pragma once

#include <cstddef>

namespace rootwalk::standard {

struct CachePolicy {
  size_t size = size_t{128} << 20;
  bool prefetch = true;
  bool serve_stale = false;

  /// The part of `size` that a resolver which validates keeps for answering from proofs.
  size_t size_for_proofs() const { return size / 16; }
};

}  // namespace rootwalk::standard
