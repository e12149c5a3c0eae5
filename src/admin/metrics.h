#pragma once

#include "listen/admission.h"
#include "observe/counters.h"

namespace rootwalk::admin {

struct Metric {
  enum class Kind { counter, gauge };

  Kind kind;
  /// Without the `rootwalk_` in front.
  std::string_view name;
  /// One line, with no backslash.
  std::string_view help;
  uint64_t value;
};

/// What every server has: the sums of its workers' counters, and the places in use.
std::vector<Metric> common_metrics(const std::vector<const observe::Counters*>& workers,
                                   const listen::Admission& admission);

/// In Prometheus's text format.
std::string to_text(const std::vector<Metric>& metrics);

}  // namespace rootwalk::admin
