#include "policy/list_line.h"

#include <algorithm>

#include "base/text.h"
#include "base/text_file.h"
#include "policy/adblock_rules.h"
#include "policy/host_names.h"
#include "policy/server_lines.h"

namespace rootwalk::policy {
namespace {

/// `example.org##.banner` hides a part of a page. Cut at its `#`, it would block the whole site, as would
/// `||example.org#part$popup`.
bool is_for_browsers(std::string_view line, std::string_view first_word) {
  std::string_view rest = line.substr(first_word.data() + first_word.size() - line.data());
  if (!remove_prefix(rest, "#")) return false;
  if (first_word.find('|') != std::string_view::npos &&
      first_word.find_last_of("^|/") != first_word.size() - 1 &&
      first_word.find('$') == std::string_view::npos) {
    return true;
  }
  return rest.substr(std::min(rest.find_first_not_of("@?$%"), rest.size())).starts_with('#') ||
         rest.starts_with("@#");
}

/// As `[Adblock Plus 2.0]`. A regular expression can start and end with a bracket too.
bool is_list_header(const std::vector<std::string_view>& words) {
  return words.front().starts_with('[') && words.back().ends_with(']') &&
         words.front().find(']') >= words.front().size() - 1;
}

ListLine read_hosts_line(std::span<const std::string_view> names) {
  ListLine line;
  for (const std::string_view& name : names) {
    if (name.starts_with(';') || name.starts_with("//")) break;
    if (!is_stock_host_name(name)) {
      line.add_name(name);
    } else if (&name == &names.front()) {
      break;  // The rest are this host's other names.
    }
  }
  return line;
}

}  // namespace

void ListLine::add_name(std::string_view text) {
  Result<Bytes> name = parse_host_name(text);
  if (name) names.push_back(std::move(*name));
  if (!name && !fault) fault = name.error();
}

ListLine parse_list_line(std::string_view line) {
  std::vector<std::string_view> words = words_before_comment(line);
  words.erase(std::ranges::find_if(words, [](std::string_view word) { return word.starts_with('!'); }),
              words.end());
  if (words.empty() || is_list_header(words)) return {};
  if (words.size() > 1 && (words.front() == "0.0.0.0" || parse_hosts_address(words.front()))) {
    return read_hosts_line(std::span(words).subspan(1));
  }
  if (auto for_a_server = parse_server_line(line.substr(words.front().data() - line.data()))) {
    return std::move(*for_a_server);
  }
  if (is_for_browsers(line, words.front())) return {.fault = Error{quote(line) + " is a rule for browsers"}};
  if (words.size() > 1) return {.fault = Error{quote(line) + " is not a name, or an address and names"}};
  return parse_rule(words.front());
}

}  // namespace rootwalk::policy
