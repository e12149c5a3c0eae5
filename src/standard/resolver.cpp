#include "standard/resolver.h"

#include "base/scope_exit.h"

namespace rootwalk::standard {
namespace {

using Start = resolve::Iterator::Start;

// RFC 8767 section 5.
constexpr Duration longest_staleness = 24h;
constexpr Duration patience_before_stale = 1800ms;

/// Fetches that outlive their request hold no place among the requests in flight, so they have a cap
/// of their own.
constexpr size_t max_fetches_aside = 1000;

constexpr Duration longest_wait = limits::time + 1s;

}  // namespace

Resolver::Resolver(Runtime& runtime, SharedResolverState& state,
                   std::shared_ptr<cache::SharedStore> shared_store)
    : runtime_(runtime), state_(state) {
  if (shared_store) shared_cache_.emplace(std::move(shared_store), state.settings);
}

bool Resolver::copy_cached_reply(BytesView wire_name, dns::Type type, Bytes& wire) {
  const cache::Cache::Hit hit = state_.cache.copy_reply(wire_name, type, runtime_.now(), wire);
  if (hit == cache::Cache::Hit::due_for_refresh && state_.policy.prefetch &&
      fetches_aside_ < max_fetches_aside) {
    runtime_.spawn(
        refresh_in_background({dns::Name::from_wire(wire_name).value().lowercased(), type}, Start::afresh));
  }
  return hit != cache::Cache::Hit::none;
}

std::optional<Resolved> Resolver::recall(const dns::Question& question) {
  if (auto answer = state_.local_zones.answer(question)) {
    return Resolved{std::move(*answer), Resolved::Source::local_zone};
  }
  const Instant now = runtime_.now();
  if (auto answer = state_.cache.find_answer(question, now)) return Resolved{std::move(*answer)};
  auto failure = state_.cache.find_failure(question, now);
  if (!failure) return std::nullopt;
  if (auto stale = stale_answer(question, failure->text)) return stale;
  return Resolved{std::move(*failure)};
}

std::optional<Resolved> Resolver::stale_answer(const dns::Question& question, std::string stale_reason) {
  if (!state_.policy.serve_stale) return std::nullopt;
  auto answer = state_.cache.find_stale(question, runtime_.now(), longest_staleness);
  if (!answer) return std::nullopt;
  return Resolved{std::move(*answer), Resolved::Source::stale_cache, nullptr, std::move(stale_reason)};
}

Task<Resolved> Resolver::resolve(dns::Question question) {
  question.name = question.name.lowercased();
  if (auto known = recall(question)) co_return std::move(*known);
  std::optional<Resolved> stale = stale_answer(question, "the servers are slow to answer");
  if (!stale) {
    std::optional<Resolved> fresh = co_await fetch(std::move(question), Start::from_cache, longest_wait);
    if (fresh) co_return std::move(*fresh);
    co_return Resolved{Failure{Failure::Code::no_reachable_authority, "out of time"},
                       Resolved::Source::servers};
  }
  if (fetches_aside_ >= max_fetches_aside) co_return std::move(*stale);

  // The fetch goes on after the client has had the stale answer, and refreshes the cache.
  runtime_.spawn(refresh_in_background(question, Start::from_cache));
  std::optional<Resolved> fresh =
      co_await fetch(std::move(question), Start::from_cache, patience_before_stale);
  if (fresh && fresh->outcome) co_return std::move(*fresh);
  if (fresh) {
    stale->stale_reason = fresh->outcome.error().text;
    stale->walk = fresh->walk;
  }
  co_return std::move(*stale);
}

Task<std::optional<Resolved>> Resolver::fetch(dns::Question question, Start start, Duration patience) {
  std::string key(cache::CacheKey(cache::CacheKey::Kind::answer, question).bytes());
  return state_.in_flight.share(runtime_, std::move(key), runtime_.now() + patience,
                                iterate(std::move(question), start));
}

Task<> Resolver::refresh_in_background(dns::Question question, Start start) {
  ++fetches_aside_;
  const ScopeExit uncount([this] { --fetches_aside_; });
  co_await fetch(std::move(question), start, longest_wait);
}

Task<Resolved> Resolver::iterate(dns::Question question, Start start) {
  if (shared_cache_ && start == Start::from_cache) {
    std::optional<Answer> shared = co_await shared_cache_->find(question);
    if (shared) state_.cache.store(question, *shared, runtime_.now());
    if (shared) co_return Resolved{std::move(*shared), Resolved::Source::shared_cache};
  }
  prime_if_due(question.name);
  const auto walk = std::make_shared<trace::Walk>();
  resolve::Iterator iterator(context(), *walk, runtime_.now() + limits::time);
  Outcome outcome = co_await iterator.resolve(question, start);
  if (!outcome) state_.cache.store(question, outcome.error(), runtime_.now());
  // Awaited, so that once a client has the answer every replica has it.
  if (shared_cache_ && outcome) co_await shared_cache_->store(question, *outcome);
  Resolved resolved{std::move(outcome), Resolved::Source::servers, walk};
  co_return resolved;
}

void Resolver::prime_if_due(const dns::Name& name) {
  constexpr Duration between_checks = 1min;
  const Instant now = runtime_.now();
  Instant due = state_.next_priming;
  if (now < due) return;
  const Delegation* route = state_.settings.route_for(name);
  if (route == nullptr || !route->zone.is_root() || route->source == Delegation::Source::forwarder) return;
  const bool is_ours_to_do = state_.next_priming.compare_exchange_strong(due, now + between_checks);
  if (is_ours_to_do && !state_.cache.find_delegation(route->zone, now)) runtime_.spawn(prime());
}

/// It runs beside the request that prompts it, which the hints can serve meanwhile.
Task<> Resolver::prime() {
  trace::Walk unread;
  resolve::Iterator iterator(context(), unread, runtime_.now() + limits::time);
  co_await iterator.prime();
}

}  // namespace rootwalk::standard
