#include "app/policy_values.h"

#include "admin/control_protocol.h"
#include "app/zone_options.h"
#include "base/text_file.h"

namespace rootwalk::app::value {
namespace {

std::optional<std::string> parse_list_source(const std::string& text) {
  const std::string start = to_lower(text.substr(0, text.find("://")));
  const bool is_fetchable = (start == "http" || start == "https") && text.size() > start.size() + 3 &&
                            split_words(text).size() == 1;
  return policy::is_url(text) && !is_fetchable ? std::nullopt : unless_empty(text);
}

/// The name in lower case, and what follows the `=`.
std::optional<std::pair<std::string, std::string>> parse_for_group(std::string_view text) {
  const size_t equals = text.find('=');
  const std::string_view name = trim_blanks(text.substr(0, equals));
  if (equals == std::string_view::npos || !admin::is_group_name(name)) return std::nullopt;
  return {{to_lower(name), std::string(trim_blanks(text.substr(equals + 1)))}};
}

}  // namespace

OptionValue list_sources(std::vector<std::filesystem::path>& target) {
  return list(target, "FILE|URL", "a path, or an http:// or https:// URL", parse_list_source, spell_path);
}

OptionValue group_ranges(std::vector<policy::GroupRange>& target) {
  const auto parse = [](const std::string& text) -> std::optional<policy::GroupRange> {
    const auto parts = parse_for_group(text);
    const auto range = parts ? Cidr::parse(parts->second) : std::nullopt;
    return range ? std::optional(policy::GroupRange{parts->first, *range}) : std::nullopt;
  };
  return list(target, "NAME=CIDR", "a group's name and one address or range, such as kids=192.168.1.64/28",
              parse,
              [](const policy::GroupRange& each) { return each.group + "=" + each.range.to_string(); });
}

OptionValue group_lists(std::vector<policy::GroupList>& target) {
  const auto parse = [](const std::string& text) -> std::optional<policy::GroupList> {
    const auto parts = parse_for_group(text);
    const auto source = parts ? parse_list_source(parts->second) : std::nullopt;
    return source ? std::optional(policy::GroupList{parts->first, *source}) : std::nullopt;
  };
  return list(target, "NAME=FILE|URL", "a group's name and a path or URL, such as kids=games.txt", parse,
              [](const policy::GroupList& each) { return each.group + "=" + spell_path(each.source); });
}

OptionValue span_or_off(std::chrono::seconds& target) {
  const auto store = [&target](const std::string& text) {
    // A small number alone would be meant as days, and taken as seconds.
    target = parse_number<size_t>(text).value_or(SIZE_MAX) <= 366 ? 0s : admin::parse_span(text).value_or(0s);
    return target > 0s || as_choice(text) == "off";
  };
  return {.form = "DURATION|off",
          .expected = "a time with its unit, such as 7d or 12h, of at most 366d; or off",
          .store = store,
          .held = target > 0s ? std::to_string(target.count()) : "off"};
}

OptionValue local_domain(std::optional<dns::Name>& target) {
  const auto store = [&target](const std::string& text) -> Result<bool> {
    const Result<dns::Name> domain = parse_zone_option(text);
    if (!domain) return domain.error();
    target = domain->lowercased();
    return !domain->is_root();
  };
  return {.form = "DOMAIN",
          .expected = "a domain such as home.arpa",
          .store = store,
          .held = target ? target->to_absolute() : "off"};
}

}  // namespace rootwalk::app::value
