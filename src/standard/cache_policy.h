#pragma once

#include "model/limits.h"

namespace rootwalk::standard {

struct CachePolicy {
  size_t size = size_t{128} << 20;
  bool prefetch = true;
  bool serve_stale = false;

  /// The part of `size` that a resolver which validates keeps for answering from proofs.
  size_t size_for_proofs() const { return size / 16; }
  /// For how long an answer is still of use after it has expired.
  Duration grace() const { return serve_stale ? limits::staleness : Duration(); }
};

}  // namespace rootwalk::standard
