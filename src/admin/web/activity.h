#pragma once

#include <deque>

#include "listen/worker.h"
#include "trace/json_view.h"

namespace rootwalk::admin {

/// The workers' counters over the last hour, for the plots.
class Activity {
 public:
  static constexpr Duration step = 5s;
  static constexpr Duration span = 1h;

  explicit Activity(std::vector<listen::Worker*> workers) : workers_(std::move(workers)) {}

  /// Reads the counters at each step, until the runtime stops.
  Task<> sample(Runtime& runtime);
  /// What was counted in each step, the oldest first. The last is the one that is not yet over.
  trace::Json to_json(Instant now) const;

 private:
  /// Sums since the start.
  struct Sample {
    Instant at;
    uint64_t requests = 0;
    uint64_t hits = 0;
    uint64_t misses = 0;
    uint64_t failures = 0;
    uint64_t blocked = 0;
    uint64_t refused = 0;
    uint64_t replies = 0;
    uint64_t slow_replies = 0;
    uint64_t microseconds = 0;
  };

  Sample read(Instant now) const;

  std::vector<listen::Worker*> workers_;
  std::deque<Sample> samples_;
};

}  // namespace rootwalk::admin
