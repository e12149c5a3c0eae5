#pragma once

#include "audit/findings.h"
#include "audit/survey.h"

namespace rootwalk::audit {

/// Judges the DS records, and each server's keys, signatures and denials. Gives the chain of trust down to
/// the zone's data, which is broken if it is so on any server. That is empty if the DS records are not known.
std::optional<trace::TrustReport> check_dnssec(const Survey& survey, WallTime now, Findings& findings);

}  // namespace rootwalk::audit
