#pragma once

#include <atomic>

#include "base/single_flight.h"
#include "cache/byte_store.h"
#include "cache/proof_cache.h"
#include "dnssec/anchors.h"
#include "resolve/resolved.h"
#include "standard/cache_policy.h"
#include "standard/rules.h"
#include "upstream/server_stats.h"
#include "upstream/shared_queries.h"

namespace rootwalk::standard {

/// What the resolvers of all workers share.
struct SharedResolverState : Pinned {
  SharedResolverState(Rules first, const CachePolicy& caching, dnssec::SharedAnchors trusted = nullptr)
      : policy(caching),
        store(caching.size - (trusted ? caching.size_for_proofs() : 0)),
        proofs(caching.size_for_proofs()),
        anchors(std::move(trusted)),
        servers(std::make_shared<upstream::ServerStats>(first.settings.timeout)),
        rules_(std::make_shared<const Rules>(std::move(first))) {}

  /// The latest. A worker goes by its own copy.
  std::shared_ptr<const Rules> rules() const {
    const std::lock_guard lock(mutex_);
    return rules_;
  }
  void set_rules(std::shared_ptr<const Rules> latest) {
    const std::lock_guard lock(mutex_);
    rules_.swap(latest);
  }

  cache::ByteStore::Usage cache_usage() const {
    const cache::ByteStore::Usage of_records = store.usage();
    const cache::ByteStore::Usage of_proofs = proofs.usage();
    return {of_records.entries + of_proofs.entries, of_records.bytes + of_proofs.bytes};
  }

  void empty_cache() {
    store.begin_epoch();
    store.clear();
    proofs.clear();
  }

  /// For as long as a look-up runs. The store takes nothing from one whose epoch is over, but the proofs do.
  [[nodiscard]] auto guard_proofs() {
    return ScopeExit([this, began_in = store.epoch()] {
      if (began_in != store.epoch()) proofs.clear();
    });
  }

  CachePolicy policy;
  /// It holds both the ready replies and the records.
  cache::ByteStore store;
  cache::ProofCache proofs;
  /// Whoever replaces them empties the cache.
  dnssec::AnchorStore anchors;
  SingleFlight<resolve::Resolved> questions;
  upstream::SharedQueries queries;
  std::shared_ptr<upstream::ServerStats> servers;
  std::atomic<Instant> next_priming = Instant::min();

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const Rules> rules_;
};

}  // namespace rootwalk::standard
