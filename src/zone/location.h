#pragma once

#include "zone/rdata_words.h"

namespace rootwalk::zone {

/// The data of LOC (RFC 1876): `52 22 23.5 N 4 53 32 E -2m`, then perhaps a size and two precisions.
Bytes take_location(RdataWords& words);

}  // namespace rootwalk::zone
