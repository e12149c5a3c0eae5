#pragma once

#include <memory>
#include <vector>

#include "base/pinned.h"
#include "base/result.h"
#include "policy/time_allowance.h"

namespace rootwalk::policy {

/// The regular expressions of one list. RE2 tries them all in one pass over a name, in time that is at worst
/// the name's length times their size. A build without RE2 takes none.
class RegexSet : Pinned {
 public:
  /// In RE2's instructions, of which a usual expression has 20 to 50.
  static constexpr size_t max_size = 100'000;

  RegexSet();
  ~RegexSet();

  /// They are numbered from zero.
  Result<Done> add(const std::string& expression);
  /// Comes between the last `add` and the first `find`.
  Result<Done> compile();
  /// The numbers of those that match a part of the text, in any letter case.
  std::vector<int> find(std::string_view text) const;
  /// They have used up their `TimeAllowance`, and none matches any more.
  bool is_too_slow() const { return allowance_.is_used_up(); }

 private:
  struct Compiled;

  /// Null until the first is added.
  std::unique_ptr<Compiled> compiled_;
  mutable TimeAllowance allowance_;
};

}  // namespace rootwalk::policy
