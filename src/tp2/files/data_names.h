#pragma once

#include "base/result.h"
#include "dns/name.h"

namespace rootwalk::tp2 {

/// Completes the names of a data file, once macros are expanded.
struct NameCompleter {
  dns::Name zone;
  /// What `@` stands for.
  dns::Name suffix;
  /// Whether PTR owners of four numbers are in reverse, as `2.1.0.10` for 10.0.1.2.
  bool are_addresses_reversed = false;

  struct Completed {
    dns::Name name;
    /// What was guessed, worded to follow the name as written.
    std::string_view doubt;
  };

  Result<Completed> name(std::string_view text) const;
  /// Also takes `a.b@zone`, and stray backslashes.
  Result<Completed> mailbox(std::string_view text) const;
  /// Also takes a whole address.
  Result<Completed> pointer_owner(std::string_view text) const;
};

/// Whether these PTR owners, taken together, make more sense as addresses in reverse than forwards.
bool look_reversed(const std::vector<std::string>& pointer_owners, const dns::Name& zone);

/// Whether this is `root.`, which most files use for the root.
inline bool is_called_root(const dns::Name& name) { return name == dns::known_name("root"); }

/// Reads the value of `@`, which is complete with or without a dot at either end.
Result<dns::Name> parse_suffix(std::string_view text);

/// Whether this is an IPv4 address written forwards as a name, such as `10.0.1.2.`.
bool is_bare_address(const dns::Name& name);

}  // namespace rootwalk::tp2
