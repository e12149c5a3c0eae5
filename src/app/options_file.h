#pragma once

#include <string>
#include <vector>

#include "base/diagnostics.h"

namespace rootwalk::app {

/// A line of a `--config` file.
struct OptionLine {
  size_t line = 0;
  std::string name;
  /// Empty for a name that stands alone.
  std::vector<std::string> values;
};

/// Reads `name = value` lines, with `#` comments. As in TOML, a value may be quoted, or a `[list]`.
std::vector<OptionLine> parse_options_file(std::string_view text, const FileReport& report);

}  // namespace rootwalk::app
