#pragma once

#include "model/delegation.h"
#include "model/limits.h"

namespace rootwalk::upstream {

/// What a server of `zone` may be believed about: its IN records inside the zone, each once, with
/// TTLs capped. A configured zone may be part of a larger one, whose SOA then comes with its denials.
dns::Message scrub(const dns::Message& reply, const Delegation& zone, uint32_t max_ttl = limits::ttl);

}  // namespace rootwalk::upstream
