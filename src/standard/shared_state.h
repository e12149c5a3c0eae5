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
    store.clear();
    proofs.clear();
  }

  /// Counts the changes of anchors and routes, each of which makes all that was cached worthless.
  uint64_t epoch() const { return epoch_; }
  void begin_epoch() {
    ++epoch_;
    empty_cache();
  }
  /// For as long as a look-up runs. If an epoch begins meanwhile, the look-up has gone on filling the cache
  /// by the old anchors or routes, so that is emptied again.
  [[nodiscard]] auto guard_epoch() {
    return ScopeExit([this, began_in = epoch()] {
      if (began_in != epoch()) empty_cache();
    });
  }

  CachePolicy policy;
  /// It holds both the ready replies and the records.
  cache::ByteStore store;
  cache::ProofCache proofs;
  /// Whoever replaces them begins an epoch.
  dnssec::AnchorStore anchors;
  SingleFlight<resolve::Resolved> questions;
  upstream::SharedQueries queries;
  std::shared_ptr<upstream::ServerStats> servers;
  std::atomic<Instant> next_priming = Instant::min();

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const Rules> rules_;
  std::atomic<uint64_t> epoch_ = 0;
};

}  // namespace rootwalk::standard
