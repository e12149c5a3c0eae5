#pragma once

#include "dns/message.h"

namespace rootwalk::upstream {

/// What a server of `zone` may be believed about: its IN records inside the zone, each once, with
/// TTLs capped.
dns::Message scrub(const dns::Message& reply, const dns::Name& zone);

}  // namespace rootwalk::upstream
