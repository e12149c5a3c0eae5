#pragma once

#include <atomic>

#include "base/single_flight.h"
#include "cache/byte_store.h"
#include "policy/local_zones.h"
#include "resolve/resolved.h"
#include "standard/cache_policy.h"
#include "upstream/server_stats.h"
#include "upstream/shared_queries.h"

namespace rootwalk::standard {

/// What the resolvers of all workers share.
struct SharedResolverState : Pinned {
  SharedResolverState(const Settings& chosen, const CachePolicy& caching)
      : settings(chosen), policy(caching), local_zones(chosen), store(caching.size) {}

  const Settings& settings;
  CachePolicy policy;
  policy::LocalZones local_zones;
  /// It holds both the ready replies and the records.
  cache::ByteStore store;
  SingleFlight<resolve::Resolved> questions;
  upstream::SharedQueries queries;
  std::shared_ptr<upstream::ServerStats> servers = std::make_shared<upstream::ServerStats>(settings.timeout);
  std::atomic<Instant> next_priming = Instant::min();
};

}  // namespace rootwalk::standard
