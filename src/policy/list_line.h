#pragma once

#include "policy/rule_table.h"

namespace rootwalk::policy {

/// What one line of a block list says.
struct ListLine {
  /// In wire form and lower case. A comment has none.
  std::vector<Bytes> names;
  Scope scope = Scope::name;
  /// It starts with `@@`.
  bool is_exception = false;
  /// Why the line, or one of its names, cannot be used.
  std::optional<Error> fault;
};

/// Reads a line of a hosts file, a plain name, `*.name`, or an Adblock rule for a whole host.
ListLine parse_list_line(std::string_view line);

}  // namespace rootwalk::policy
