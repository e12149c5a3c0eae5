#pragma once

#include "grade/checks.h"

namespace rootwalk::grade {

struct Case {
  std::string name;
  /// The handout's rule, as a sentence for whoever fails the case.
  std::string rule;
  /// Each is applied to each probe.
  std::vector<Complaint (*)(const Trial&)> checks;
  std::vector<Probe> probes;
  /// If set, it is applied to all of them together.
  Complaint (*joint_check)(std::span<const Trial>) = nullptr;
};

/// In the order in which they run: those that may stop or block a program come last. Each probe has an id of
/// its own.
std::vector<Case> all_cases();

}  // namespace rootwalk::grade
