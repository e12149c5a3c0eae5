#pragma once

#include <atomic>

#include "base/single_flight.h"
#include "cache/byte_store.h"
#include "cache/proof_cache.h"
#include "dnssec/anchors.h"
#include "policy/local_zones.h"
#include "resolve/resolved.h"
#include "standard/cache_policy.h"
#include "upstream/server_stats.h"
#include "upstream/shared_queries.h"

namespace rootwalk::standard {

/// What the resolvers of all workers share.
struct SharedResolverState : Pinned {
  SharedResolverState(const Settings& chosen, const CachePolicy& caching,
                      dnssec::SharedAnchors trusted = nullptr)
      : settings(chosen),
        policy(caching),
        local_zones(chosen),
        store(caching.size - (trusted ? caching.size_for_proofs() : 0)),
        proofs(caching.size_for_proofs()),
        anchors(std::move(trusted)) {}

  void empty_cache() {
    store.clear();
    proofs.clear();
  }

  /// For as long as a look-up runs by the anchors that it `began_with`. If they are replaced meanwhile, it
  /// has gone on filling the cache by the old ones, so that is emptied again.
  [[nodiscard]] auto guard_anchors(dnssec::SharedAnchors began_with) {
    return ScopeExit([this, old = std::move(began_with)] {
      if (old != anchors.get()) empty_cache();
    });
  }

  const Settings& settings;
  CachePolicy policy;
  policy::LocalZones local_zones;
  /// It holds both the ready replies and the records.
  cache::ByteStore store;
  cache::ProofCache proofs;
  /// Whoever replaces them empties the cache.
  dnssec::AnchorStore anchors;
  SingleFlight<resolve::Resolved> questions;
  upstream::SharedQueries queries;
  std::shared_ptr<upstream::ServerStats> servers = std::make_shared<upstream::ServerStats>(settings.timeout);
  std::atomic<Instant> next_priming = Instant::min();
};

}  // namespace rootwalk::standard
