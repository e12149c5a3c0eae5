#include "trace/reports.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::trace {

std::string CheckReport::to_text() const {
  std::vector<Fault> all = form_faults;
  all.insert(all.end(), rule_faults.begin(), rule_faults.end());
  for (const Fault& note : notes) all.push_back({note.line, "note: " + note.message});
  std::ranges::stable_sort(all, {}, &Fault::line);
  std::string text;
  for (const Fault& each : all) {
    const std::string place = each.line > 0 ? fmt::format("{}: line {}", file, each.line) : file;
    text += printable(fmt::format("{}: {}", place, each.message)) + "\n";
  }
  return is_ok() ? text + printable(file) + ": ok\n" : text;
}

std::string DiffReport::to_text() const {
  if (left.empty() || right.empty()) {
    return printable(left + right) + ": has no counterpart in the other folder\n";
  }
  std::string text;
  const auto show = [&](char mark, const std::string& file, const Difference::Side& side) {
    text += fmt::format("{} {}: line {}: {}\n", mark, printable(file), side.line,
                        side.text.empty() ? "(nothing)" : side.text);
  };
  for (const Difference& difference : differences) {
    text += difference.where + "\n";
    show('-', left, difference.left);
    show('+', right, difference.right);
  }
  return text;
}

}  // namespace rootwalk::trace
