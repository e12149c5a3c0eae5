#pragma once

#include "dns/message.h"

namespace rootwalk::dns {

/// Reads what is sound in a reply, and notes where the rest was. No answer set is left incomplete. The
/// header then counts only what was read.
Message salvage(BytesView wire);

}  // namespace rootwalk::dns
