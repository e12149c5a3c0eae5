#pragma once

#include <map>
#include <optional>
#include <string>

#include "base/result.h"

namespace rootwalk::tp2 {

/// The DEFAULT lines of a data file, other than `@`.
class Macros {
 public:
  static constexpr size_t max_count = 10'000;
  static constexpr size_t max_expansion = 1024;

  /// The value is expanded now, so no macro can recur.
  Result<Done> define(std::string_view name, std::string_view value);
  bool has(std::string_view name) const;

  /// The macro's value, or the word itself.
  std::string_view expand_word(std::string_view word) const;
  /// Expands a whole name, or each of its labels.
  Result<std::string> expand_name(std::string_view name) const;
  /// A label of the name that spells a macro of a name in another letter case, and so could be either.
  std::optional<std::string> namesake_in(std::string_view name) const;

 private:
  struct Macro {
    std::string name;
    std::string value;
  };

  const Macro* find(std::string_view name) const;
  std::string_view expand_label(std::string_view label, bool is_first, bool is_last) const;

  /// By lower-case name.
  std::map<std::string, Macro> macros_;
};

}  // namespace rootwalk::tp2
