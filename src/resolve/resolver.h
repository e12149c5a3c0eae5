#pragma once

#include <atomic>

#include "base/joiner.h"
#include "resolve/iterator.h"
#include "resolve/local_zones.h"
#include "resolve/shared_cache.h"

namespace rootwalk::resolve {

/// How a client's question ended.
struct Resolved {
  enum class Source : uint8_t { servers, cache, shared_cache, stale_cache, local_zone };

  Outcome outcome;
  Source source = Source::cache;
  /// Null if no server was asked. Requests that were joined share it.
  std::shared_ptr<const trace::Walk> walk;
  /// Why a stale answer had to do.
  std::string excuse;
};

struct CachePolicy {
  size_t size = size_t{128} << 20;
  bool prefetch = true;
  bool serve_stale = false;
};

/// What the resolvers of all workers share.
struct Commons : Pinned {
  Commons(const Settings& chosen, const CachePolicy& caching)
      : settings(chosen), policy(caching), local_zones(chosen), cache(caching.size) {}

  const Settings& settings;
  CachePolicy policy;
  LocalZones local_zones;
  Cache cache;
  Joiner<Resolved> in_flight;
  Joiner<Reply> exchanges;
  std::atomic<Instant> next_priming = Instant::min();
};

/// The standard profile on one worker: what stands between a client's question and the iterator.
class Resolver : Pinned {
 public:
  /// `shared_store` is the second-level cache, if there is one.
  Resolver(Runtime& runtime, Commons& commons, std::shared_ptr<SharedStore> shared_store = nullptr);

  /// Copies the cached reply into `wire`, if there is one. Allocates nothing once `wire` has grown.
  bool copy_cached_reply(BytesView wire_name, dns::Type type, Bytes& wire);
  /// What needs no server: local zones, the cache, and failures that are being held.
  std::optional<Resolved> recall(const dns::Question& question);
  Task<Resolved> resolve(dns::Question question);

 private:
  Context context() {
    return {runtime_, commons_.settings, commons_.cache, stats_, &commons_.local_zones, &commons_.exchanges};
  }
  std::optional<Resolved> stale_answer(const dns::Question& question, std::string excuse);
  Task<Resolved> fetch(dns::Question question, Iterator::Start start);
  Task<Resolved> iterate(dns::Question question, Iterator::Start start);
  Task<> fetch_aside(dns::Question question, Iterator::Start start,
                     std::shared_ptr<Promise<std::optional<Resolved>>> result);
  void prime_if_due(const dns::Name& name);
  Task<> prime();

  Runtime& runtime_;
  Commons& commons_;
  std::optional<SharedCache> shared_cache_;
  ServerStats stats_;
  size_t fetches_aside_ = 0;
};

}  // namespace rootwalk::resolve
