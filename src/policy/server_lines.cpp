#include "policy/server_lines.h"

#include <algorithm>

#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::policy {
namespace {

ListLine no_block(std::string_view line) { return {.fault = Error{quote(line) + " blocks no name"}}; }

/// `rest` is what follows `address=/`, `local=/` or `server=/`: domains, each with a slash, and a target.
ListLine read_dnsmasq_line(std::string_view line, std::string_view rest) {
  std::vector<std::string_view> domains = split(rest.substr(0, rest.find_first_of(" \t")), '/');
  const std::string_view target = domains.back();
  domains.pop_back();
  const bool names_server = !line.starts_with("address") && !target.empty();
  if (domains.empty() || (names_server && target != "#")) return no_block(line);
  // `#` stands for the usual servers.
  ListLine read{.scope = Scope::name_and_below, .modifiers = {.is_exception = names_server}};
  for (std::string_view domain : domains) {
    if (domains.size() == 1 && domain.starts_with("*.")) read.scope = Scope::below;
    if (!remove_prefix(domain, "*.")) remove_prefix(domain, ".");
    read.add_name(domain);
  }
  return read;
}

std::vector<std::string_view> unquoted_words(std::string_view text) {
  std::vector<std::string_view> words = words_before_comment(text);
  for (std::string_view& word : words) {
    if (!remove_prefix(word, "\"")) remove_prefix(word, "'");
    if (!remove_suffix(word, "\"")) remove_suffix(word, "'");
  }
  return words;
}

ListLine read_local_zone(std::string_view line, const std::vector<std::string_view>& words) {
  using namespace std::string_view_literals;
  constexpr std::array blocking{"always_nxdomain"sv, "always_null"sv, "always_refuse"sv,  "always_nodata"sv,
                                "always_deny"sv,     "static"sv,      "refuse"sv,         "deny"sv,
                                "redirect"sv,        "inform_deny"sv, "inform_redirect"sv};
  const bool lets_pass = words.size() == 2 && words.back() == "always_transparent";
  if (words.size() != 2 || (!lets_pass && std::ranges::count(blocking, words.back()) == 0)) {
    return no_block(line);
  }
  ListLine read{.scope = Scope::name_and_below, .modifiers = {.is_exception = lets_pass}};
  read.add_name(words.front());
  return read;
}

/// As in a hosts file, any address blocks.
ListLine read_local_data(std::string_view line, const std::vector<std::string_view>& words) {
  if (words.size() < 3 || !IpAddress::parse(words.back())) return no_block(line);
  ListLine read;
  read.add_name(words.front());
  return read;
}

}  // namespace

std::optional<ListLine> parse_server_line(std::string_view line) {
  std::string_view rest = line;
  if (remove_prefix(rest, "address=/") || remove_prefix(rest, "local=/") || remove_prefix(rest, "server=/")) {
    return read_dnsmasq_line(line, rest);
  }
  if (remove_prefix(rest, "local-zone:")) return read_local_zone(line, unquoted_words(rest));
  if (remove_prefix(rest, "local-data:")) return read_local_data(line, unquoted_words(rest));
  if (remove_prefix(rest, "server:") && words_before_comment(rest).empty()) return ListLine();
  return std::nullopt;
}

}  // namespace rootwalk::policy
