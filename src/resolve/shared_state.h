#pragma once

#include <atomic>

#include "base/scope_exit.h"
#include "base/single_flight.h"
#include "cache/byte_store.h"
#include "cache/proof_cache.h"
#include "cache/signature_cache.h"
#include "dnssec/anchors.h"
#include "model/resolved.h"
#include "resolve/network_state.h"
#include "upstream/infra_cache.h"
#include "upstream/sender.h"

namespace rootwalk::resolve {

/// What servers said to a question, or why they did not.
struct Fetched {
  Outcome outcome;
  AnswerSource source = AnswerSource::servers;
  /// Null if no server was asked.
  trace::SharedWalk walk;
  /// Whose share the look-up used.
  IpAddress client;
};

/// What the fetchers of all workers share.
struct SharedState : Pinned {
  /// A resolver that validates keeps a sixteenth of `cache_size` for answering from proofs.
  SharedState(size_t cache_size, Duration timeout, dnssec::SharedAnchors trusted)
      : store(cache_size - (trusted ? cache_size / 16 : 0)),
        proofs(cache_size / 16),
        anchors(std::move(trusted)),
        servers(std::make_shared<upstream::InfraCache>(timeout)) {}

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

  /// It holds both the ready replies and the records.
  cache::ByteStore store;
  cache::ProofCache proofs;
  cache::SignatureCache signatures;
  /// Whoever replaces them empties the cache.
  dnssec::AnchorStore anchors;
  SingleFlight<Fetched> questions;
  upstream::InFlight in_flight;
  std::shared_ptr<upstream::InfraCache> servers;
  NetworkState network;
  std::atomic<Instant> next_priming = Instant::min();
};

}  // namespace rootwalk::resolve
