#pragma once

#include <array>

#include "base/counter.h"
#include "model/completed.h"

namespace rootwalk::observe {

/// How long requests took.
struct Histogram {
  static constexpr std::array<Duration, 12> bounds{1ms,   5ms,   10ms, 25ms,   50ms, 100ms,
                                                   250ms, 500ms, 1s,   2500ms, 5s,   10s};

  /// Those up to each bound and over the one before it, and then the rest.
  std::array<Counter, bounds.size() + 1> buckets;
  Counter microseconds;

  void add(Duration duration) {
    size_t index = 0;
    while (index < bounds.size() && duration > bounds[index]) ++index;
    buckets[index].add();
    microseconds.add(static_cast<uint64_t>(duration / 1us));
  }
};

/// What one worker has done.
struct Counters {
  /// By transport.
  std::array<Counter, 4> requests;
  Counter failed_handshakes;
  Counter over_limit;
  Counter refused;
  Counter cache_hits;
  Counter cache_misses;
  Counter cached_failures;
  Counter shared_cache_hits;
  Counter stale_answers;
  Counter failures;
  Counter upstream_queries;
  Counter upstream_timeouts;
  Counter blocked;
  Counter redirected;
  Counter secure;
  Counter insecure;
  Counter bogus;
  /// By the header's response code.
  std::array<Counter, 16> responses;
  Histogram latency;

  void count(const Completed& request);
};

}  // namespace rootwalk::observe
