#pragma once

#include "dnssec/anchors.h"
#include "model/resolved.h"
#include "standard/rules.h"

namespace rootwalk::standard {

/// The pipeline's steps without a cache, from the root, as `rootwalk resolve` takes them. `on_hop` hears of
/// each hop as it ends.
Task<Resolved> resolve_from_root(Runtime& runtime, const Rules& rules, dnssec::SharedAnchors anchors,
                                 dns::Question question, std::function<void(const trace::Hop&)> on_hop = {});

}  // namespace rootwalk::standard
