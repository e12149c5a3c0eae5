#include "upstream/failed_tries.h"

namespace rootwalk::upstream {

bool FailedTries::is_eligible(const Endpoint& server, const dns::Question& question, Round round) const {
  return std::ranges::none_of(tries_, [&](const Try& each) {
    const bool applies =
        each.server == server && (each.holds_for_all_questions() || each.question == question);
    return applies && !(each.may_retry && round == Round::second);
  });
}

const FailedTries::Try* FailedTries::silence_of(const Endpoint& server) const {
  const auto found =
      std::ranges::find_if(tries_, [&](const Try& each) { return each.server == server && each.may_retry; });
  return found != tries_.end() ? &*found : nullptr;
}

const FailedTries::Try* FailedTries::last_of(const Endpoint& server) const {
  const auto found =
      std::find_if(tries_.rbegin(), tries_.rend(), [&](const Try& each) { return each.server == server; });
  return found != tries_.rend() ? &*found : nullptr;
}

void FailedTries::forgive_silence(const Endpoint& server) {
  std::erase_if(tries_, [&](const Try& each) { return each.server == server && each.may_retry; });
}

}  // namespace rootwalk::upstream
