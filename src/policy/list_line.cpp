#include "policy/list_line.h"

#include <algorithm>

#include "base/text.h"
#include "base/text_file.h"
#include "policy/host_names.h"

namespace rootwalk::policy {
namespace {

bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool is_there = text.starts_with(prefix);
  if (is_there) text.remove_prefix(prefix.size());
  return is_there;
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
  const bool is_there = text.ends_with(suffix);
  if (is_there) text.remove_suffix(suffix.size());
  return is_there;
}

void add_name(ListLine& line, std::string_view text) {
  Result<Bytes> name = parse_host_name(text);
  if (name) line.names.push_back(std::move(*name));
  if (!name && !line.fault) line.fault = name.error();
}

/// `example.org##.banner` hides a part of a page. Cut at its `#`, it would block the whole site.
bool hides_elements(std::string_view line, std::string_view first_word) {
  std::string_view rest = line.substr(first_word.data() + first_word.size() - line.data());
  if (!take_prefix(rest, "#")) return false;
  return rest.substr(std::min(rest.find_first_not_of("@?$%"), rest.size())).starts_with('#') ||
         rest.starts_with("@#");
}

ListLine read_hosts_line(std::span<const std::string_view> names) {
  ListLine line;
  for (const std::string_view& name : names) {
    if (!is_stock_host_name(name)) {
      add_name(line, name);
    } else if (&name == &names.front()) {
      break;  // The rest are this host's other names.
    }
  }
  return line;
}

ListLine read_pattern(const std::string_view word) {
  std::string_view rest = word;
  ListLine line{.is_exception = take_prefix(rest, "@@")};
  if (!take_suffix(rest, "$important")) take_suffix(rest, "$all");
  if (rest.find('$') != std::string_view::npos) {
    return {.fault = Error{quote(word) + " has a $ condition, which is not supported"}};
  }
  const bool has_bar = take_prefix(rest, "|") || take_prefix(rest, "://");
  const bool has_two_bars = has_bar && take_prefix(rest, "|");
  const bool has_end_bar = take_suffix(rest, "|");
  const bool has_end = take_suffix(rest, "^") || has_end_bar;
  const bool has_star = take_prefix(rest, "*.");
  const bool is_only_below = (has_bar && has_star) || (has_end && take_prefix(rest, "."));
  // Without its end, `||ads.` stands for every name that starts so.
  if ((has_bar && !has_end && rest.ends_with('.')) || rest.find_first_of("*/") != std::string_view::npos) {
    return {.fault = Error{quote(word) + " is a pattern or a URL, not a whole name"}};
  }
  if (has_two_bars || has_star) line.scope = Scope::name_and_below;
  if (is_only_below) line.scope = Scope::below;
  if (line.scope != Scope::name || !is_stock_host_name(rest)) add_name(line, rest);
  return line;
}

}  // namespace

ListLine parse_list_line(std::string_view line) {
  std::vector<std::string_view> words = words_before_comment(line);
  words.erase(std::ranges::find_if(words, [](std::string_view word) { return word.starts_with('!'); }),
              words.end());
  if (words.empty() || (words.front().starts_with('[') && words.back().ends_with(']'))) return {};
  if (hides_elements(line, words.front())) return {.fault = Error{quote(line) + " is a rule for browsers"}};
  if (words.size() == 1) return read_pattern(words.front());
  if (words.front() != "0.0.0.0" && !parse_hosts_address(words.front())) {
    return {.fault = Error{quote(line) + " is not a name, or an address and names"}};
  }
  return read_hosts_line(std::span(words).subspan(1));
}

}  // namespace rootwalk::policy
