#pragma once

#include <atomic>

#include "base/single_flight.h"
#include "cache/shared_cache.h"
#include "policy/local_zones.h"
#include "resolve/iterator.h"

namespace rootwalk::standard {

/// How a client's question ended.
struct Resolved {
  enum class Source : uint8_t { servers, cache, shared_cache, stale_cache, local_zone };

  Outcome outcome;
  Source source = Source::cache;
  /// Null if no server was asked. Requests that were joined share it.
  std::shared_ptr<const trace::Walk> walk;
  /// Why a stale answer had to do.
  std::string stale_reason;
};

struct CachePolicy {
  size_t size = size_t{128} << 20;
  bool prefetch = true;
  bool serve_stale = false;
};

/// What the resolvers of all workers share.
struct SharedResolverState : Pinned {
  SharedResolverState(const Settings& chosen, const CachePolicy& caching)
      : settings(chosen), policy(caching), local_zones(chosen), cache(caching.size) {}

  const Settings& settings;
  CachePolicy policy;
  policy::LocalZones local_zones;
  cache::Cache cache;
  SingleFlight<Resolved> in_flight;
  upstream::SharedQueries exchanges;
  std::atomic<Instant> next_priming = Instant::min();
};

/// The standard profile on one worker: what stands between a client's question and the iterator.
class Resolver : Pinned {
 public:
  /// `shared_store` is the second-level cache, if there is one.
  Resolver(Runtime& runtime, SharedResolverState& state,
           std::shared_ptr<cache::SharedStore> shared_store = nullptr);

  /// Copies the cached reply into `wire`, if there is one. Allocates nothing once `wire` has grown.
  bool copy_cached_reply(BytesView wire_name, dns::Type type, Bytes& wire);
  /// What needs no server: local zones, the cache, and failures that are being held.
  std::optional<Resolved> recall(const dns::Question& question);
  Task<Resolved> resolve(dns::Question question);

 private:
  resolve::Context context() {
    return {runtime_, state_.settings, state_.cache, stats_, &state_.local_zones, &state_.exchanges};
  }
  std::optional<Resolved> stale_answer(const dns::Question& question, std::string stale_reason);
  Task<std::optional<Resolved>> fetch(dns::Question question, resolve::Iterator::Start start,
                                      Duration patience);
  Task<Resolved> iterate(dns::Question question, resolve::Iterator::Start start);
  Task<> refresh_in_background(dns::Question question, resolve::Iterator::Start start);
  void prime_if_due(const dns::Name& name);
  Task<> prime();

  Runtime& runtime_;
  SharedResolverState& state_;
  std::optional<cache::SharedCache> shared_cache_;
  upstream::ServerStats stats_;
  size_t fetches_aside_ = 0;
};

}  // namespace rootwalk::standard
