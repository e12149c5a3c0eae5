#pragma once

#include "base/bytes.h"

/// The targets for what the standard profile reads beside DNS messages.
namespace rootwalk::fuzz {

void block_list(BytesView bytes);
void household(BytesView bytes);
void policy_zone(BytesView bytes);
void cache_file(BytesView bytes);
void control(BytesView bytes);
void https(BytesView bytes);
void https_forwarder(BytesView bytes);
void padding(BytesView bytes);

}  // namespace rootwalk::fuzz
