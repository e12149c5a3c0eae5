#include "listen/rate_limit.h"

#include <algorithm>

namespace rootwalk::listen {

bool RateLimit::allows(const IpAddress& client, Instant now) {
  const std::lock_guard lock(mutex_);
  if (now >= next_sweep_) {  // So the map holds only the clients of the last two seconds.
    std::erase_if(rested_at_, [now](const auto& entry) { return entry.second <= now; });
    next_sweep_ = now + 1s;
  }
  Instant& rested_at = rested_at_.try_emplace(client, now).first->second;
  const Instant later = std::max(rested_at, now) + interval_.load();
  if (later > now + 1s) return false;
  rested_at = later;
  return true;
}

}  // namespace rootwalk::listen
