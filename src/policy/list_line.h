#pragma once

#include "policy/rule_table.h"

namespace rootwalk::policy {

/// What one line of a block list says.
struct ListLine {
  /// In wire form and lower case. A comment has none.
  std::vector<Bytes> names;
  Scope scope = Scope::name;
  /// In place of names, as `PatternSet` takes it.
  std::string pattern;
  Modifiers modifiers;
  /// Why the line, or one of its names, cannot be used.
  std::optional<Error> fault;

  void add_name(std::string_view text);
};

/// Reads a line of a hosts file, a plain name, `*.name`, an Adblock rule, one of Pi-hole's regular
/// expressions, or a line that blocks in dnsmasq or Unbound.
ListLine parse_list_line(std::string_view line);

}  // namespace rootwalk::policy
