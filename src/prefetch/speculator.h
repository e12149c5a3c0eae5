#pragma once

#include "prefetch/ledger.h"
#include "prefetch/predictor.h"
#include "prefetch/throttle.h"
#include "resolve/fetcher.h"

namespace rootwalk::prefetch {

/// What the speculators of all workers share.
struct Speculation {
  /// `share` is that of real demand which may be wasted. Zero turns speculation off.
  explicit Speculation(double share) : is_on(share > 0), ledger(share) {}

  const bool is_on;
  Predictor predictor;
  Ledger ledger;
};

/// Renews expired cache entries that a client is about to need. It only fills the cache, and only when a
/// request sets it off. No request waits for it, or gets anything from it but through the cache.
class Speculator : Pinned {
 public:
  /// What a client's own names and rules say.
  struct Policy {
    /// A chain that ends where they take over. Empty if they do so at once.
    std::function<std::optional<resolve::AliasChain>(const IpAddress& client, const dns::Question&)> begin;
    /// Whether a rule is against the answer's addresses.
    std::function<bool(const IpAddress& client, const Answer&)> rewrites;
  };

  Speculator(Runtime& runtime, Speculation& shared, resolve::Fetcher& fetcher, Policy policy)
      : runtime_(runtime), shared_(shared), fetcher_(fetcher), policy_(std::move(policy)) {}

  /// Whether it wants to hear of a request from this client.
  bool admit(const IpAddress& client) { return shared_.is_on && throttle_.admit(client, runtime_.now()); }

  // For the requests that it has admitted.
  /// Learns from it, and renews what is likely to follow.
  void note_request(const IpAddress& client, const dns::Question& question);
  /// Renews the entries that came after the one which `miss` lacks, so that a chain takes one round trip.
  void note_miss(const IpAddress& client, const resolve::AliasChain& miss);
  /// True if a speculative walk has spared it a query.
  bool note_answer(const IpAddress& client, const dns::Question& question, const Resolved& resolved);

  /// For every walk that a client's request started.
  void note_demand(const IpAddress& client, const trace::Walk& walk, const Outcome& outcome);

 private:
  bool may_speculate(const IpAddress& client);
  std::optional<cache::Entry> remembered(const resolve::AliasChain& chain) const;
  void renew_chain(const IpAddress& client, resolve::AliasChain chain, const Prediction& prediction);
  Task<> renew(dns::Question question);

  Runtime& runtime_;
  Speculation& shared_;
  resolve::Fetcher& fetcher_;
  Policy policy_;
  Throttle throttle_;
};

}  // namespace rootwalk::prefetch
