#pragma once

#include <fmt/format.h>

#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::home {

/// Reads a file of the state folder, whose first line is its `mark` with its version. `read` gets the words
/// of each further line, and gives false if that is no `item`.
inline void read_state_lines(std::string_view text, std::string_view mark, const FileReport& report,
                             std::string_view item,
                             const std::function<bool(const std::vector<std::string_view>&)>& read) {
  LineScanner lines(text, report);
  Line line;
  if (lines.next(line) && line.text != mark) {
    return report.error(
        1, fmt::format("it does not start with '{}': it is damaged, or from a later release", mark));
  }
  while (lines.next(line)) {
    if (!read(split_words(line.text))) {
      report.error(line.number, fmt::format("{} is no {}", quote(line.text), item));
    }
  }
}

}  // namespace rootwalk::home
