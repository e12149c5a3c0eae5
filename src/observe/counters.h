#pragma once

#include "base/counter.h"

namespace rootwalk::observe {

/// What one worker has done.
struct Counters {
  Counter udp_requests;
  Counter tcp_requests;
  Counter over_limit;
  Counter cache_hits;
  Counter cache_misses;
  Counter shared_cache_hits;
  Counter stale_answers;
  Counter failures;
  Counter upstream_queries;
  Counter upstream_timeouts;
};

}  // namespace rootwalk::observe
