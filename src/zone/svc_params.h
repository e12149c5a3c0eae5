#pragma once

#include "zone/rdata_words.h"

/// The `key=value` parameters of SVCB and HTTPS (RFC 9460).
namespace rootwalk::zone {

/// Takes all the words that are left.
Bytes take_svc_params(RdataWords& words);

/// Whether the bytes are parameters in ascending order, each with a value of its key's form.
bool are_svc_params(BytesView bytes);

}  // namespace rootwalk::zone
