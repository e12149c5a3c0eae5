#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "history/walk_record.h"

namespace rootwalk::history {

/// The zones that failed when they were last tried, for any thread. The rings cannot tell that: while a
/// failure is cached it causes no walk, and other walks push its last one out.
class FailingZones : Pinned {
 public:
  static constexpr size_t max_zones = 1000;
  /// A zone that nobody has asked for in this long is forgotten.
  static constexpr Duration memory_span = 24h;

  struct Entry {
    dns::Name zone;
    /// Both are of its last failed walk.
    std::string reason;
    dns::Question question;
    /// When a request or a walk last failed by it.
    Instant last_seen;
    size_t failed_walks = 0;
  };

  /// Lists the zone that the walk blames, and takes off those that it shows to work.
  void note_walk(const WalkRecord::Head& head, const trace::Walk& walk);
  void note_cached_failure(BytesView zone, Instant now);

  std::vector<Entry> list(Instant now) const;

 private:
  void note_failure(const WalkRecord::Head& head);

  mutable std::mutex mutex_;
  /// By the name in lower case.
  std::map<Bytes, Entry> entries_;
  /// While it is set, a walk that went well takes no lock.
  std::atomic<bool> is_empty_ = true;
};

}  // namespace rootwalk::history
