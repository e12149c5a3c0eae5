#pragma once

#include "audit/report.h"

namespace rootwalk::audit {

std::string to_text(const Report& report, bool uses_colour);
/// With the shape that docs/json.md gives.
std::string to_json(const Report& report);
/// One page that loads nothing and runs no script.
std::string to_html(const Report& report);

/// A mark as a grid shows it.
inline std::string_view cell_of(Mark mark) {
  constexpr std::array<std::string_view, 5> words{"-", "ok", "note", "WARN", "FAIL"};
  return words.at(static_cast<size_t>(mark));
}

}  // namespace rootwalk::audit
