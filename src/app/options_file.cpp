#include "app/options_file.h"

#include <algorithm>
#include <utility>

#include "base/address.h"
#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::app {
namespace {

/// Takes one value off the front. Unquoted, it ends at a comment or at one of `stops`.
Result<std::string> take_value(std::string_view& text, std::string_view stops) {
  if (text.starts_with('"') || text.starts_with('\'')) {
    const size_t close = text.find(text.front(), 1);
    if (close == std::string_view::npos) return Error{"a quote is never closed"};
    return std::string(std::exchange(text, trim_blanks(text.substr(close + 1))).substr(1, close - 1));
  }
  const size_t after_address = text.starts_with('[') ? text.find(']') + 1 : 0;
  const size_t end = std::min({text.find(" #"), text.find("\t#"), text.find("\u00a0#"),
                               text.find_first_of(stops, after_address), text.size()});
  return std::string(trim_blanks(std::exchange(text, trim_blanks(text.substr(end))).substr(0, end)));
}

Result<std::vector<std::string>> read_values(std::string_view text) {
  // An IPv6 address with a port starts as a list does.
  const bool is_list = text.starts_with('[') && !Endpoint::parse(split_words(text).front(), 0);
  if (is_list) text = trim_blanks(text.substr(1));
  std::vector<std::string> values;
  while (!text.empty() && !text.starts_with('#') && !(is_list && text.starts_with(']'))) {
    if (!is_list && !values.empty()) return Error{"unexpected " + quote(text) + " after the value"};
    auto value = take_value(text, is_list ? ",]" : "");
    if (!value) return value.error();
    values.push_back(std::move(*value));
    if (is_list && text.starts_with(',')) text = trim_blanks(text.substr(1));
  }
  if (is_list && !text.starts_with(']')) return Error{"a '[' is not closed on its line"};
  return values;
}

}  // namespace

std::vector<OptionLine> parse_options_file(std::string_view text, const FileReport& report) {
  std::vector<OptionLine> options;
  LineScanner lines(text, report);
  for (Line line; lines.next(line);) {
    std::string_view rest = trim_blanks(line.text);
    if (rest.empty() || rest.starts_with('#') || rest.starts_with(';') || rest == "[serve]") continue;
    const size_t end = std::min(rest.find('='), find_blank(rest));
    std::string name = to_lower(rest.substr(0, end));
    std::ranges::replace(name, '_', '-');
    rest = trim_blanks(rest.substr(end));
    const bool has_equals = rest.starts_with('=');
    auto values = read_values(trim_blanks(rest.substr(has_equals ? 1 : 0)));
    if (values && has_equals && values->empty()) values = Error{"no value follows '='"};
    values ? options.push_back({line.number, name.substr(name.starts_with("--") ? 2 : 0), std::move(*values)})
           : report.error(line.number, values.error().message);
  }
  return options;
}

}  // namespace rootwalk::app
