#include "history/failing_zones.h"

#include <algorithm>

#include "base/text.h"
#include "trace/walk_report.h"

namespace rootwalk::history {
namespace {

bool shows_zone_to_work(const trace::Hop& hop, const WalkRecord::Head& head) {
  if (!hop.zone || !hop.reply || hop.reply->header.truncated || trace::is_useless_reply(hop)) return false;
  // A bogus zone would seem well to these: servers' addresses and signatures are not validated.
  const bool skips_validation = head.is_unchecked || hop.depth > 0 || head.question.type == dns::Type::rrsig;
  return !skips_validation && !(head.blames_zone && hop.zone == head.zone);
}

}  // namespace

void FailingZones::note_walk(const WalkRecord::Head& head, const trace::Walk& walk) {
  if (is_empty_ && !head.blames_zone) return;
  const std::lock_guard lock(mutex_);
  for (const trace::Hop& hop : walk.hops) {
    if (shows_zone_to_work(hop, head)) entries_.erase(to_lower(hop.zone->wire()));
  }
  if (head.blames_zone) note_failure(head);
  is_empty_ = entries_.empty();
}

void FailingZones::note_failure(const WalkRecord::Head& head) {
  Entry& entry = entries_[to_lower(head.zone.wire())];
  entry = {head.zone, head.failure, head.question, head.ended_at, entry.failed_walks + 1};
  if (entries_.size() <= max_zones) return;
  entries_.erase(
      std::ranges::min_element(entries_, {}, [](const auto& each) { return each.second.last_seen; }));
}

void FailingZones::note_cached_failure(BytesView zone, Instant now) {
  const std::lock_guard lock(mutex_);
  if (const auto found = entries_.find(to_lower(zone)); found != entries_.end()) {
    found->second.last_seen = now;
  }
}

std::vector<FailingZones::Entry> FailingZones::list(Instant now) const {
  const std::lock_guard lock(mutex_);
  std::vector<Entry> recent;
  for (const auto& [key, entry] : entries_) {
    if (now < entry.last_seen + memory_span) recent.push_back(entry);
  }
  return recent;
}

}  // namespace rootwalk::history
