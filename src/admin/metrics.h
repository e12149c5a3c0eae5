#pragma once

#include "listen/worker.h"

namespace rootwalk::admin {

struct Metric {
  enum class Kind { counter, gauge, histogram };
  struct Sample {
    /// What follows the name: a suffix, labels, or both.
    std::string selector;
    std::string value;
  };

  Kind kind;
  /// Without the `rootwalk_` in front.
  std::string_view name;
  /// One line, with no backslash.
  std::string_view help;
  uint64_t value = 0;
  /// If there are any, they stand in place of `value`.
  std::vector<Sample> samples;
};

/// What every server has: the sums of its workers' counters, and the places in use.
std::vector<Metric> common_metrics(const std::vector<listen::Worker*>& workers,
                                   const listen::Admission& admission);

/// In Prometheus's text format.
std::string to_text(const std::vector<Metric>& metrics);

}  // namespace rootwalk::admin
