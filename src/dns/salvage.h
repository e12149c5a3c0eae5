#pragma once

#include "dns/message.h"

namespace rootwalk::dns {

/// How much of one reply is read. Compression lets 64 KB stand for 5,000 records and megabytes of names.
constexpr size_t max_records_in_a_reply = 1024;
constexpr size_t max_expanded_reply_size = 256 << 10;

/// Reads what is sound in a reply, and notes where the rest was. No answer set is left incomplete. The
/// header then counts only what was read. Records past the limits above count as damage.
Message salvage(BytesView wire);

}  // namespace rootwalk::dns
