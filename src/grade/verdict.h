#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace rootwalk::grade {

struct Verdict {
  std::string name;
  /// Empty if the case passed. Safe to print.
  std::string why;

  bool has_passed() const { return why.empty(); }
};

/// The marks of one submission.
struct Marks {
  std::string path;
  std::vector<Verdict> verdicts;
  /// The last lines of its standard error, safe to print.
  std::vector<std::string> last_errors;

  size_t passed() const { return static_cast<size_t>(std::ranges::count_if(verdicts, &Verdict::has_passed)); }
  bool is_full() const { return passed() == verdicts.size(); }
};

}  // namespace rootwalk::grade
