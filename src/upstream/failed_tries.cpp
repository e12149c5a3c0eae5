#include "upstream/failed_tries.h"

namespace rootwalk::upstream {

bool FailedTries::bars(const Endpoint& server, const dns::Question& question) const {
  return std::ranges::any_of(entries_, [&](const Entry& each) {
    return each.server == server && (each.bars_all_questions || each.question == question);
  });
}

const FailedTries::Entry* FailedTries::last_of(const Endpoint& server) const {
  const auto found = std::find_if(entries_.rbegin(), entries_.rend(),
                                  [&](const Entry& each) { return each.server == server; });
  return found != entries_.rend() ? &*found : nullptr;
}

bool FailedTries::was_tried(const Endpoint& server) const {
  return std::ranges::any_of(entries_,
                             [&](const Entry& each) { return each.server == server && !each.is_cached; });
}

}  // namespace rootwalk::upstream
