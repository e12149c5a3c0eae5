#pragma once

#include "trace/syntax.h"
#include "trace/walk_report.h"

namespace rootwalk::sharif {

struct Audit {
  /// With the reason for each hop, and how the walk ended.
  trace::WalkReport report;
  /// Where it broke the Sharif rules.
  std::vector<trace::Fault> faults;
};

/// Works out from a trace file's packets alone what the walk did and should have done.
Audit audit(std::vector<trace::Hop> hops);

}  // namespace rootwalk::sharif
