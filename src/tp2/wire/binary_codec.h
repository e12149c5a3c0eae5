#pragma once

#include "tp2/wire/message.h"

namespace rootwalk::tp2 {

/// Every name and value must pass `is_field`, and no section may hold over 255 entries.
Bytes to_binary(const Message& message);
Decoded from_binary(BytesView bytes);

/// Whether the bytes start as a binary query does, which no text can.
bool starts_as_binary_query(BytesView bytes);

size_t binary_bits(const Question& question);
size_t binary_bits(const Entry& entry);

}  // namespace rootwalk::tp2
