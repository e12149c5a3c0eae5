#pragma once

#include "model/answer.h"
#include "tp2/wire/message.h"

namespace rootwalk::tp2 {

/// An RFC 1035 answer as a TP2 response, with the zone's servers and the addresses that `related` has.
/// It lacks id, flags and question.
Message response_from(const Answer& answer, const dns::RRsets& related, const Question& question);

}  // namespace rootwalk::tp2
