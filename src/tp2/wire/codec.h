#pragma once

#include "tp2/wire/message.h"

namespace rootwalk::tp2 {

enum class Encoding : uint8_t { text, binary };

struct Received {
  Decoded message;
  /// A guess, if the message is unreadable.
  Encoding encoding;
};

/// Tells the two encodings apart by trying them: a binary id can spell digits.
Received decode(BytesView bytes);

Bytes encode(const Message& message, Encoding encoding, Sections sections = Sections::nonempty);

/// Drops extras, then authorities, then values, from the end, until the data part fits 1,024 bytes.
void cut_to_fit(Message& message, Encoding encoding, Sections sections = Sections::nonempty);

}  // namespace rootwalk::tp2
