#pragma once

#include <cstdlib>

#include "base/bytes.h"

namespace rootwalk::fuzz {

inline void require(bool holds) {
  if (!holds) std::abort();
}

/// A message whose records are checked against each other, as keys, signatures and proofs.
void signed_reply(BytesView bytes);
/// The bytes choose a zone, some links of its true chain, and questions. No proof may deny what exists.
void proofs(BytesView bytes);
void anchors(BytesView bytes);

}  // namespace rootwalk::fuzz
