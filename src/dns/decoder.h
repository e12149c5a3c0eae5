#pragma once

#include "base/result.h"
#include "dns/message.h"

namespace rootwalk::dns {

/// Reads a whole message, losing nothing that a trace shows. Real servers cut truncated replies
/// mid-record and send errors as a bare header, so those two may hold less than their counts say.
Result<Message> decode(BytesView wire);

/// The first question, whatever follows it.
std::optional<Question> decode_question(BytesView wire);

}  // namespace rootwalk::dns
