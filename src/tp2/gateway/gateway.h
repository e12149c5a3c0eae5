#pragma once

#include "model/settings.h"
#include "tp2/wire/message.h"
#include "trace/walk.h"

namespace rootwalk::tp2 {

/// Answers a TP2 question by a typed look-up in an RFC 1035 hierarchy. The response lacks id,
/// flags and question.
Task<Result<Message>> look_up_through_gateway(Runtime& runtime, const Settings& settings, Question question,
                                              trace::Walk& walk);

}  // namespace rootwalk::tp2
