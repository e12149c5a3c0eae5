#pragma once

#include "zone/authority.h"
#include "zone/master_file.h"

namespace rootwalk::zone {

/// Checks that the records make a zone, takes those that do not out of `file`, and builds it.
/// Each set gets the TTL of its first record. Without an `origin`, the SOA's owner is it. Null if the zone
/// has no SOA.
std::shared_ptr<const RecordZone> build_zone(MasterFile& file, const std::optional<dns::Name>& origin,
                                             Diagnostics& diagnostics);

}  // namespace rootwalk::zone
