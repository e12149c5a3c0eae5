#pragma once

#include "cache/shared_cache.h"
#include "model/limits.h"
#include "resolve/background_look_ups.h"
#include "resolve/network_monitor.h"

namespace rootwalk::resolve {

/// One worker's way to what servers say: from the cache, from Redis, or by iterating. It joins identical
/// questions and caches failures. Nothing that it gives, stores or joins has met a client's rules.
class Fetcher : Pinned {
 public:
  struct Terms {
    Checking checking = Checking::enabled;
    Iterator::Start start = Iterator::Start::from_cache;
    /// Callers are joined only if this is the same, which it must not be if their chains' claims differ.
    uint16_t claim_id = 0;
    /// What the client asked, which names the walk. A local name or a rule may have led from there to the
    /// chain.
    dns::Question client_question;
    /// When this caller stops waiting. The look-up goes on while any other waits.
    Instant deadline;
    /// Whose share the look-up uses, if this caller starts it.
    IpAddress client;
    /// Null unless the look-up is speculative.
    const Budget::Sponsor* sponsor = nullptr;
  };

  /// What its owner knows, and wants to hear.
  struct Owner {
    /// For finding servers.
    const LocalNames* local_names = nullptr;
    /// Hears once of each walk, however many requests wait for it.
    std::function<void(const trace::Walk&, const Outcome&, const Terms&)> on_walk;
    bool wants_trust_reports = false;
    NetworkMonitor::Listener on_network_change;
  };

  /// `shared_store` may be null.
  Fetcher(Runtime& runtime, SharedState& state, const Settings& settings,
          std::shared_ptr<cache::SharedStore> shared_store, Owner owner);

  /// Call it when the settings have changed.
  void note_new_routes();

  /// As far as the cache leads.
  void extend_from_cache(AliasChain& chain, Checking checking) const;
  std::optional<Failure> cached_failure(const dns::Question& question, Checking checking) const;
  /// Each fetch has a whole budget, since what comes of it counts for every client.
  Task<Fetched> fetch(AliasChain chain, Terms terms);
  /// Fetches one cache entry anew, and follows no alias. No request joins it, though one may share its
  /// queries. So it has a small budget, and its failure is not cached.
  Task<Fetched> renew(dns::Question question, Budget::Sponsor sponsor);
  /// Whether so much is in flight that only what a client waits for should be added.
  bool is_busy() const;

  const KnownData& known() const { return context_.known; }

  /// What a client may be given of that.
  KnownData known_for(Checking checking) const;

 private:
  enum class Sharing : uint8_t { with_all_clients, with_own_client };

  Task<Fetched> share(AliasChain chain, Terms terms, Sharing sharing);
  Task<Fetched> look_up(AliasChain&& chain, Terms&& terms);
  Task<Fetched> look_up_with_redis(AliasChain chain, Terms terms);
  Task<Fetched> ask_servers(AliasChain&& chain, Terms&& terms, Duration waited_for_redis);
  Task<Fetched> iterate_with_remedies(AliasChain chain, Terms terms, Duration waited_for_redis);
  bool may_be_for_the_time(const dns::Question& question, const Outcome& outcome) const;
  Task<Fetched> look_up_time_server(AliasChain chain, Terms terms, Fetched failed);
  Task<Fetched> iterate(AliasChain chain, Terms terms, Duration waited_for_redis);
  Fetched report(const std::shared_ptr<trace::Walk>& walk, Outcome outcome, const Terms& terms) const;

  Runtime& runtime_;
  SharedState& state_;
  const Settings& settings_;
  Owner owner_;
  std::optional<cache::SharedCache> redis_;
  dnssec::Crypto crypto_;
  Synthesiser synthesiser_;
  upstream::Sender sender_;
  NetworkMonitor network_;
  BackgroundLookUps background_;
  Context context_;
  Context fallback_context_;
};

}  // namespace rootwalk::resolve
