#pragma once

#include "policy/filter.h"
#include "policy/rebind_guard.h"

namespace rootwalk::policy {

/// A `--group` option.
struct GroupRange {
  std::string group;
  Cidr range;
};

/// Which lists there are, and for whom.
struct Blocking {
  /// Each request tries them in turn.
  static constexpr size_t max_group_ranges = 256;
  /// In place of a group's name.
  static constexpr const char* everyone = "";

  std::vector<List> lists;
  std::vector<GroupRange> ranges;
  /// When each pause ends, by its group.
  std::map<std::string, WallTime> pauses;
  /// Null if it is off.
  std::shared_ptr<const RebindGuard> rebind_guard;

  /// Each once, in the order given.
  std::vector<std::string> groups() const;
  /// For a group, or with `everyone` for the clients in none.
  Filter filter_for(const std::string& group) const;
  size_t rule_count() const;
  /// Goes on counting the hits of the lists that both have.
  void inherit_hits(const Blocking& earlier);
};

}  // namespace rootwalk::policy
