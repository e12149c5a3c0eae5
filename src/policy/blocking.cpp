#include "policy/blocking.h"

#include <algorithm>

namespace rootwalk::policy {

std::vector<std::string> Blocking::groups() const {
  std::vector<std::string> names;
  for (const GroupRange& each : ranges) {
    if (std::ranges::count(names, each.group) == 0) names.push_back(each.group);
  }
  return names;
}

Filter Blocking::filter_for(const std::string& group) const {
  const bool is_paused = pauses.contains(everyone) || pauses.contains(group);
  std::vector<List> chosen;
  for (const List& list : lists) {
    if ((list.groups.empty() || list.groups.contains(group)) && (!is_paused || list.outlasts_pauses)) {
      chosen.push_back(list);
    }
  }
  return Filter(std::move(chosen));
}

size_t Blocking::rule_count() const {
  size_t count = 0;
  for (const List& list : lists) count += list.size();
  return count;
}

void Blocking::inherit_hits(const Blocking& earlier) {
  for (List& list : lists) {
    for (const List& old : earlier.lists) {
      if (old.source == list.source && old.tier == list.tier) list.hits = old.hits;
    }
  }
}

}  // namespace rootwalk::policy
