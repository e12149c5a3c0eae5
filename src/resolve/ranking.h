#pragma once

#include "resolve/zone_cuts.h"
#include "upstream/classify.h"

namespace rootwalk::resolve {

/// Decides what an answer leaves behind for other requests, by where each part of it stood (RFC 2181
/// section 5.4.1). Whoever can forge one reply can choose its question, so nothing counts for more than that
/// question unless it is signed.
///
///     the answer section          answers the question that was asked
///       its first alias           also answers questions for CNAME
///       what the aliases lead to  answers questions of its own only if it is secure
///       the zone's own NS set     adds names to the delegation, if asked for; in a signed zone, if secure
///     the other sections          are no answer and choose no server: only the TP2 gateway lists them
void learn_answer(const dns::Question& question, const upstream::PartialAnswer& partial,
                  const Delegation& zone, const cache::RecordCache& cache, ZoneCuts& cuts, Instant now);

/// Raises its TTLs to `least`, but none past the end of any of its signatures, nor a denial's past its limit.
void prolong(Answer& answer, std::chrono::seconds least, WallTime now);

}  // namespace rootwalk::resolve
