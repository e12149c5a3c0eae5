#pragma once

#include "model/answer.h"
#include "model/delegation.h"

/// Values as the record cache holds them.
namespace rootwalk::cache {

void pack(Bytes& packed, const Answer& answer);
void pack(Bytes& packed, const Delegation& delegation);
void pack(Bytes& packed, const Failure& failure);

Answer unpack_answer(BytesView packed);
/// Without its zone and its times, which the key and the stamp hold.
Delegation unpack_delegation(BytesView packed);
Failure unpack_failure(BytesView packed);

}  // namespace rootwalk::cache
