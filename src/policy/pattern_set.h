#pragma once

#include <map>

#include "dns/name.h"
#include "policy/regex_set.h"

namespace rootwalk::policy {

/// The patterns of one list. One is a `/regular expression/`, or else text in lower case that may match
/// anywhere in a name: `||` is the start of a label, `|` that of the name, `^` its end, and `*` anything.
class PatternSet {
 public:
  static constexpr size_t max_patterns = 250'000;

  /// The error follows the pattern in a sentence.
  Result<Done> add(const std::string& pattern);
  /// Comes between the last `add` and the first `find`.
  Result<Done> compile() { return regexes_.compile(); }
  /// Those that match. One that was added twice may come twice.
  std::vector<std::string_view> find(const dns::Name& name) const;
  bool has_dropped_regexes() const { return regexes_.is_too_slow(); }

 private:
  std::vector<std::string> regex_texts_;
  RegexSet regexes_;
  /// Each under four bytes that it needs in a name, so that a name is tried against few.
  std::multimap<uint32_t, std::string> indexed_;
  /// Those that have no such four bytes, or only ones that many share.
  std::vector<std::string> unindexed_;
};

}  // namespace rootwalk::policy
