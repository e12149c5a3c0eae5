#include "prefetch/followers.h"

#include <algorithm>

namespace rootwalk::prefetch {

void Followers::add_visit(std::span<const dns::Question> asked, Instant at) {
  visits_ = visits_ * limits_.decay + 1;
  followed_visits_ = followed_visits_ * limits_.decay + (asked.empty() ? 0.0F : 1.0F);
  for (Follower& each : followers_) each.count *= limits_.decay;
  for (const dns::Question& question : asked) {
    const auto known = std::ranges::find_if(
        followers_, [&](const Follower& each) { return is_same(each.question, question); });
    Follower& follower = known != followers_.end() ? *known : followers_.emplace_back(Follower{question});
    follower.count += 1;
    follower.came_at = at;
  }
  std::ranges::stable_sort(followers_, std::greater(), &Follower::count);
  followers_.resize(std::min(followers_.size(), limits_.questions));
  followers_.shrink_to_fit();
}

size_t Followers::footprint() const {
  // Only a long name takes memory of its own, so this is an upper bound.
  size_t bytes = 0;
  for (const Follower& each : followers_) bytes += sizeof each + 2 * each.question.name.wire().size();
  return bytes;
}

}  // namespace rootwalk::prefetch
