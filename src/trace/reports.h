#pragma once

#include "trace/diff.h"

namespace rootwalk::trace {

/// What `trace check` found in one file.
struct CheckReport {
  std::string file;
  /// Why it could not be read; then there are no faults.
  std::string error;
  std::vector<Fault> form_faults;
  std::vector<Fault> rule_faults;
  std::vector<Fault> notes;

  bool is_ok() const { return error.empty() && form_faults.empty() && rule_faults.empty(); }
  std::string to_text() const;
};

/// What `trace diff` found in one pair of files. A file that one folder lacks has an empty name.
struct DiffReport {
  std::string left;
  std::string right;
  std::string error;
  std::vector<Difference> differences;

  bool is_same() const { return error.empty() && differences.empty() && !left.empty() && !right.empty(); }
  std::string to_text() const;
};

}  // namespace rootwalk::trace
