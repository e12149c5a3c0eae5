#include "policy/adblock_rules.h"

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"
#include "policy/host_names.h"

namespace rootwalk::policy {
namespace {

ListLine void_rule(std::string_view word, const std::string& why) {
  return {.fault = Error{quote(word) + " " + why}};
}

bool read_types(const std::vector<std::string_view>& words, Modifiers& modifiers) {
  for (std::string_view word : words) {
    const bool is_negated = remove_prefix(word, "~");
    const std::optional<dns::Type> type = dns::parse_type(word);
    if (!type) return false;
    (is_negated ? modifiers.exempt_types : modifiers.types).insert(*type);
  }
  return true;
}

bool read_exempt_domains(std::string_view list, Modifiers& modifiers) {
  for (const std::string_view word : split(list, '|')) {
    Result<Bytes> domain = parse_host_name(word);
    if (!domain) return false;
    modifiers.exempt_domains.insert(std::move(*domain));
  }
  return true;
}

/// False if it is unknown or malformed.
bool read_modifier(std::string_view text, Modifiers& modifiers) {
  if (remove_prefix(text, "denyallow=")) return read_exempt_domains(text, modifiers);
  if (remove_prefix(text, "dnstype=")) return read_types(split(text, '|'), modifiers);
  modifiers.is_important |= text == "important";
  modifiers.is_badfilter |= text == "badfilter";
  return text == "important" || text == "badfilter" || text == "all";
}

/// Pi-hole's have no slashes around them, so they are known by what no name or pattern has.
bool is_bare_regex(std::string_view word) {
  if (word.starts_with('|') || word.starts_with('@') || word.find('/') != std::string_view::npos) {
    return false;
  }
  return word.starts_with('^') || word.starts_with('(') || word.starts_with(".*") || word.starts_with(".+") ||
         word.ends_with('$') || word.find("\\.") != std::string_view::npos ||
         (word.find('[') != std::string_view::npos && word.find_first_of("=\"'<") == std::string_view::npos);
}

ListLine read_bare_regex(std::string_view word) {
  const size_t end = std::min(word.find(';'), word.size());
  ListLine line{.pattern = "/" + std::string(word.substr(0, end)) + "/"};
  std::string_view option = word.substr(end);
  if (option.empty()) return line;
  if (!remove_prefix(option, ";querytype=")) return void_rule(word, "has an option that is not supported");
  const bool is_negated = remove_prefix(option, "!");
  if (!read_types(split(option, ','), line.modifiers)) return void_rule(word, "names an unknown type");
  if (is_negated) line.modifiers.types.swap(line.modifiers.exempt_types);
  return line;
}

/// `name` or `*.name`. What starts or ends with a hyphen is a part of a name.
bool read_plain_name(std::string_view text, ListLine& line) {
  const bool has_star = remove_prefix(text, "*.");
  Result<Bytes> name = parse_host_name(text);
  if (!name || text.starts_with('-') || text.ends_with('-')) return false;
  if (has_star || !is_stock_host_name(text)) line.names.push_back(std::move(*name));
  line.scope = has_star ? Scope::name_and_below : Scope::name;
  line.modifiers.form = Modifiers::Form::plain;
  return true;
}

/// Most patterns stand for a whole name or its subtree, which a table finds much faster.
bool read_whole_name(std::string_view pattern, ListLine& line) {
  if (!remove_suffix(pattern, "^")) return false;
  if (remove_prefix(pattern, "||*.") || remove_prefix(pattern, "*.") || remove_prefix(pattern, ".")) {
    line.scope = Scope::below;
  } else if (remove_prefix(pattern, "||")) {
    line.scope = Scope::name_and_below;
  } else if (!remove_prefix(pattern, "|")) {
    return false;
  }
  if (pattern.find('*') != std::string_view::npos) return false;
  if (line.scope != Scope::name || !is_stock_host_name(pattern)) line.add_name(pattern);
  return true;
}

/// With `|` for the start of the name, and `^` for its end.
std::string usual_form_of(std::string_view pattern) {
  const bool has_start = remove_prefix(pattern, "://");
  const bool has_end = pattern.size() > 2 && remove_suffix(pattern, "|") && !pattern.ends_with('^');
  return (has_start ? "|" : "") + to_lower(pattern) + (has_end ? "^" : "");
}

bool could_match_a_host(std::string_view pattern) {
  const auto fits = [](std::string_view label) { return label.size() <= dns::Name::max_label_size; };
  return pattern.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.*^") == std::string_view::npos &&
         pattern.find("..") == std::string_view::npos && std::ranges::all_of(split(pattern, '.'), fits);
}

ListLine read_pattern(std::string_view word, std::string pattern, Modifiers modifiers) {
  ListLine line{.modifiers = std::move(modifiers)};
  if (read_whole_name(pattern, line)) return line;
  std::string_view body = pattern;
  if (!remove_prefix(body, "||")) remove_prefix(body, "|");
  if (!could_match_a_host(body)) return void_rule(word, "is neither a host name nor a pattern for one");
  if (IpAddress::parse(body)) return void_rule(word, "is an address, not a name");
  if (body.find_first_not_of(".*^") == std::string_view::npos && !line.modifiers.has_conditions()) {
    return void_rule(word, "would match nearly every name");
  }
  line.pattern = std::move(pattern);
  return line;
}

/// A browser's `/path$replace=/a|b/` has slashes too, but no expression for names has an `=` behind its `$`.
bool is_slashed_regex(std::string_view text) {
  return text.size() > 2 && text.starts_with('/') && text.ends_with('/') &&
         text.find('=', text.find('$')) == std::string_view::npos;
}

}  // namespace

ListLine parse_rule(std::string_view word) {
  if (ListLine plain; !word.starts_with('|') && read_plain_name(word, plain)) return plain;
  if (is_bare_regex(word.substr(0, word.find(';'))) || word.find(";querytype=") != std::string_view::npos) {
    return read_bare_regex(word);
  }

  std::string_view rest = word;
  Modifiers modifiers{.form = Modifiers::Form::adblock, .is_exception = remove_prefix(rest, "@@")};
  const size_t dollar = is_slashed_regex(rest) ? std::string_view::npos : rest.rfind('$');
  if (dollar != std::string_view::npos) {
    for (const std::string_view modifier : split(rest.substr(dollar + 1), ',')) {
      if (read_modifier(modifier, modifiers)) continue;
      return void_rule(word, "has the modifier " + quote(modifier) + ", which is not supported");
    }
    ListLine plain{.modifiers = modifiers};
    const bool only_cancels = !modifiers.is_exception && rest.substr(dollar) == "$badfilter";
    rest = rest.substr(0, dollar);
    if (only_cancels && read_plain_name(rest, plain)) return plain;
  }
  if (is_slashed_regex(rest)) return {.pattern = std::string(rest), .modifiers = std::move(modifiers)};
  return read_pattern(word, usual_form_of(rest), std::move(modifiers));
}

}  // namespace rootwalk::policy
