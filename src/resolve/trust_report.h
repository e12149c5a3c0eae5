#pragma once

#include "resolve/trust_chain.h"
#include "trace/trust_report.h"

namespace rootwalk::resolve {

/// Tells the chain of trust of a look-up, zone by zone. Empty if validation played no part
/// in how it ended.
std::optional<trace::TrustReport> report_trust(const dnssec::TrustAnchors& anchors,
                                               const std::vector<ChainLink>& chain,
                                               const dns::Question& question, const Outcome& outcome);

}  // namespace rootwalk::resolve
