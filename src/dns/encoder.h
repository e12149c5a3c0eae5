#pragma once

#include "dns/message.h"

namespace rootwalk::dns {

/// Writes a message with compression that never changes a name's case. If it exceeds `limit`, it
/// becomes header, question and OPT with TC set: a client retries over TCP anyway, and a part of a
/// set must not pass for the whole.
Bytes encode(const Message& message, size_t limit = max_message_size);

}  // namespace rootwalk::dns
