#pragma once

#include "sharif/audit.h"
#include "sharif/rules.h"

namespace rootwalk::sharif {

/// Goes through the hops of `audit.report` by the rules, as a walk towards `goal`, and fills in the rest.
/// What we do about silence, truncation and loops is our choice, and is not demanded of others.
void replay(Audit& audit, const Goal& goal);
/// The same by the rules of `--lenient`.
void replay_leniently(Audit& audit, const Goal& goal);

}  // namespace rootwalk::sharif
