#pragma once

#include "trace/syntax.h"
#include "trace/walk_report.h"

namespace rootwalk::sharif {

struct Audit {
  /// With the reason for each hop, and how the walk ended.
  trace::WalkReport report;
  /// Where it broke the handout's rules.
  std::vector<trace::Fault> faults;
  /// Where it took a liberty that the handout allows, or the file cannot show that it was right.
  std::vector<trace::Fault> notes;
};

/// Works out from a trace file's packets alone what the walk did and should have done.
Audit audit(std::vector<trace::Hop> hops, const std::optional<IpAddress>& root = std::nullopt);

}  // namespace rootwalk::sharif
