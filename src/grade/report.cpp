#include "grade/report.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "base/bytes.h"
#include "base/text.h"

namespace rootwalk::grade {
namespace {

/// Cases that failed for one reason, as all do when a program does not start, are told once.
std::string failures_of(const Marks& marks) {
  std::string text = printable(marks.path) + "\n";
  for (auto verdict = marks.verdicts.begin(); verdict != marks.verdicts.end();) {
    const auto end = std::find_if(verdict, marks.verdicts.end(),
                                  [&](const Verdict& each) { return each.why != verdict->why; });
    const auto others = static_cast<size_t>(end - verdict - 1);
    if (!verdict->has_passed()) {
      text +=
          fmt::format("  FAIL {}{}\n       {}\n", verdict->name,
                      others > 0 ? ", and " + counted(others, "more case", "more cases") : "", verdict->why);
    }
    verdict = end;
  }
  if (!marks.last_errors.empty()) text += "  The end of its standard error:\n";
  for (const std::string& line : marks.last_errors) text += "     | " + line + "\n";
  return text + "\n";
}

/// A spreadsheet would run a name such as `=cmd()`, and drop the zeros of `0042`. An apostrophe keeps it
/// text.
std::string csv_text(std::string_view name) {
  const std::string safe = printable(name);
  const bool is_text =
      !safe.empty() && (is_letter(safe.front()) || safe.starts_with('/') || safe.starts_with("./") ||
                        safe.starts_with("..") || get_u8(safe, 0) >= 0x80);
  std::string cell = is_text ? "\"" : "\"'";
  for (const char c : safe) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace

std::string to_text(const std::vector<Marks>& all) {
  std::string text;
  std::string table = "Passed  Failed  Submission\n";
  for (const Marks& marks : all) {
    if (!marks.is_full()) text += failures_of(marks);
    table += fmt::format("{:6}  {:6}  {}\n", marks.passed(), marks.verdicts.size() - marks.passed(),
                         printable(marks.path));
  }
  return fmt::format("{}{}{} of {} passed all {} cases.\n", text, table,
                     std::ranges::count_if(all, &Marks::is_full),
                     counted(all.size(), "submission", "submissions"), all.front().verdicts.size());
}

std::string to_csv(const std::vector<Marks>& all) {
  std::string text = "path,passed,failed";
  for (const Verdict& verdict : all.front().verdicts) text += "," + csv_text(verdict.name);
  for (const Marks& marks : all) {
    text += fmt::format("\r\n{},{},{}", csv_text(marks.path), marks.passed(),
                        marks.verdicts.size() - marks.passed());
    for (const Verdict& verdict : marks.verdicts) text += verdict.has_passed() ? ",1" : ",0";
  }
  return text + "\r\n";
}

std::string to_json(const std::vector<Marks>& all) {
  using Json = nlohmann::ordered_json;
  Json submissions = Json::array();
  for (const Marks& marks : all) {
    Json cases = Json::array();
    for (const Verdict& verdict : marks.verdicts) {
      cases.push_back({{"name", verdict.name}, {"passed", verdict.has_passed()}, {"why", verdict.why}});
    }
    submissions.push_back({{"path", marks.path}, {"cases", cases}, {"stderr", marks.last_errors}});
  }
  return Json{{"submissions", submissions}}.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

}  // namespace rootwalk::grade
