#include "standard/rules.h"

#include <algorithm>

namespace rootwalk::standard {

Rules::Rules(Settings chosen, policy::LocalData own, const policy::Blocking& blocking, ReplyOptions replying)
    : settings(std::move(chosen)),
      local_zones(settings, std::move(own)),
      rebind_guard(blocking.rebind_guard),
      replies(std::move(replying)),
      views_{{ViewId(), blocking.filter_for(policy::Blocking::everyone)}} {
  for (const std::string& group : blocking.groups()) {
    for (const policy::GroupRange& each : blocking.ranges) {
      if (each.group == group) ranges_.emplace_back(each.range, views_.size());
    }
    views_.push_back({static_cast<ViewId>(views_.size()), blocking.filter_for(group)});
  }
  std::ranges::sort(ranges_, std::greater(), [](const auto& each) { return each.first.length(); });
}

Rules Rules::without_blocking() const {
  Rules bare(settings);
  bare.local_zones = local_zones;
  return bare;
}

}  // namespace rootwalk::standard
