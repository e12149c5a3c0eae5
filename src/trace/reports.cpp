#include "trace/reports.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::trace {

std::string CheckReport::to_text() const {
  if (is_ok()) return printable(file) + ": ok\n";
  std::vector<Fault> faults;
  std::ranges::merge(form_faults, rule_faults, std::back_inserter(faults), {}, &Fault::line, &Fault::line);
  std::string text;
  for (const Fault& fault : faults) {
    text += printable(fmt::format("{}: line {}: {}", file, fault.line, fault.message)) + "\n";
  }
  return text;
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
