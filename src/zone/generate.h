#pragma once

#include "base/result.h"

/// BIND's `$GENERATE 1-9/2 host$ A 192.0.2.${100}`, which stands for one record for each number of a range.
namespace rootwalk::zone {

struct GenerateRange {
  int64_t first = 0;
  int64_t step = 1;
  size_t count = 0;

  /// `FIRST-LAST` or `FIRST-LAST/STEP`.
  static Result<GenerateRange> parse(std::string_view word);
  int64_t operator[](size_t index) const { return first + step * static_cast<int64_t>(index); }
};

/// Takes one level of quoting off: the quotes around the word, and the backslashes before those inside.
std::string unwrapped(std::string_view word);

/// Puts the number for each `$` and `${OFFSET[,WIDTH[,BASE]]}`. `$$` and `\$` are a dollar sign.
Result<std::string> fill_template(std::string_view text, int64_t number);

}  // namespace rootwalk::zone
