#include "standard/resolver.h"

#include "base/scope_exit.h"
#include "model/limits.h"
#include "standard/related.h"

namespace rootwalk::standard {
namespace {

// RFC 8767 sections 4 and 5.
constexpr uint32_t stale_ttl = 30;
constexpr Duration longest_staleness = 24h;
constexpr Duration patience_before_stale = 1800ms;

/// A look-up ends by its own budget. This adds time for the shared cache, before and after.
constexpr Duration patience_for_a_look_up = limits::time + 1s;

/// Look-ups that outlive their request hold no place among the requests in flight, so they have a cap
/// of their own.
constexpr size_t max_refreshes = 1000;

}  // namespace

Resolver::Resolver(Runtime& runtime, SharedResolverState& state,
                   std::shared_ptr<cache::SharedStore> shared_store)
    : runtime_(runtime),
      state_(state),
      replies_(state.store),
      records_(state.store),
      sender_(runtime, state.settings, state.servers, &state.queries),
      background_({{runtime, state.settings, sender_}, {records_, &state.local_zones}}, state.next_priming),
      context_(background_.context_for_requests()) {
  if (shared_store) shared_cache_.emplace(std::move(shared_store), state.settings);
}

bool Resolver::copy_ready_reply(BytesView wire_name, dns::Type type, Bytes& wire) {
  using Hit = cache::ReplyCache::Hit;
  const Hit hit = replies_.copy(wire_name, type, runtime_.now(), wire);
  if (hit == Hit::due_for_refresh && state_.policy.prefetch && refreshes_ < max_refreshes) {
    const Miss nothing({dns::Name::from_wire(wire_name).value().lowercased(), type});
    runtime_.spawn(refresh_in_background(nothing, Start::afresh));
  }
  return hit != Hit::none;
}

Result<Resolved, Resolver::Miss> Resolver::from_cache(const dns::Question& question) {
  const Instant now = runtime_.now();
  resolve::AliasChain chain({question.name.lowercased(), question.type});
  chain.extend_from(context_.known, now);
  if (chain.state() == resolve::AliasChain::State::complete) {
    if (chain.stamp()) make_reply_ready(chain, now);
    return Resolved{std::move(chain.answer()),
                    chain.stamp() ? AnswerSource::cache : AnswerSource::local_zone};
  }
  std::optional<Failure> held = records_.find_failure(question, now);
  if (!held) return chain;
  std::optional<Resolved> stale = stale_answer(chain);
  if (!stale) return Resolved{std::move(*held)};
  stale->stale_reason = std::make_shared<Failure>(std::move(*held));
  return std::move(*stale);
}

/// A ready reply also knows whether its refresh has begun, so every hit is shown to it.
void Resolver::make_reply_ready(const resolve::AliasChain& hit, Instant now) {
  const dns::Question& question = hit.question();
  Bytes unsent;
  if (copy_ready_reply(question.name.wire(), question.type, unsent)) return;
  replies_.store(question, hit.answer(), hit.stamp().value(), now);
  copy_ready_reply(question.name.wire(), question.type, unsent);
}

/// An expired reply that a new answer has replaced must not be served as stale.
void Resolver::outdate_reply(const dns::Question& question) const {
  if (state_.policy.serve_stale) replies_.erase(question);
}

std::optional<Resolved> Resolver::stale_answer(const Miss& miss) const {
  if (!state_.policy.serve_stale) return std::nullopt;
  resolve::AliasChain chain = miss;
  chain.extend_from(context_.known, runtime_.now(), longest_staleness);
  std::optional<Answer> answer;
  if (chain.state() == resolve::AliasChain::State::complete) {
    answer = std::move(chain.answer());
  } else if (auto ready = replies_.find(miss.question(), runtime_.now(), longest_staleness)) {
    // Hits read only the ready reply, so a full cache evicts the records of the most popular names.
    if (!context_.known.is_superseded(miss.question().name, *ready)) answer = std::move(ready->answer);
  }
  if (!answer) return std::nullopt;
  answer->change_ttls([](uint32_t) { return stale_ttl; });
  return Resolved{std::move(*answer), AnswerSource::stale_cache};
}

Task<Resolved> Resolver::from_servers(Miss miss, TraceId trace_id) {
  if (std::optional<Resolved> stale = stale_answer(miss)) {
    return fetch_or_serve_stale(std::move(miss), std::move(*stale));
  }
  return fetch(std::move(miss), Start::from_cache, patience_for_a_look_up, trace_id);
}

Task<Resolved> Resolver::resolve(dns::Question question, TraceId trace_id) {
  Result<Resolved, Miss> known = from_cache(question);
  if (known) co_return std::move(*known);
  co_return co_await from_servers(known.error(), trace_id);
}

Task<Resolved> Resolver::resolve_with_related(dns::Question question, dns::RecordSets& related,
                                              TraceId trace_id) {
  Resolved resolved = co_await resolve(question, trace_id);
  if (!resolved.outcome) co_return resolved;
  Answer& answer = *resolved.outcome;
  for (dns::RecordSet& set : answer.sets) {
    if (set.name == question.name) set.name = question.name;  // In the client's letter case.
  }
  const RelatedRecords known(runtime_, state_.settings, context_.known);
  const std::optional<dns::Name> zone = known.zone_of(answer, question);
  std::optional<dns::RecordSet> servers = zone ? known.servers_of(*zone) : std::nullopt;
  // A delegation can expire before an answer. And with no servers, TP2's "no such type" reads as a failure.
  const bool is_no_data = answer.rcode == dns::Rcode::no_error && answer.sets.empty();
  if (zone && !servers && (is_no_data || known.is_delegated(*zone))) servers = co_await fetch_servers(*zone);
  if (!answer.sets.empty()) known.add_addresses(answer.sets.back(), related);
  if (servers) {
    known.add_addresses(*servers, related);
    related.push_back(std::move(*servers));
  }
  co_return resolved;
}

Task<std::optional<dns::RecordSet>> Resolver::fetch_servers(dns::Name zone) {
  const dns::Question question{std::move(zone), dns::Type::ns};
  Result<Resolved, Miss> own = from_cache(question);
  if (!own) own = co_await fetch_or_leave_running(own.error(), state_.settings.timeout);
  const dns::RecordSet* servers =
      own->outcome ? dns::find_set(own->outcome->sets, question.name, question.type) : nullptr;
  co_return servers != nullptr ? std::optional(*servers) : std::nullopt;
}

Task<Resolved> Resolver::fetch_or_serve_stale(Miss miss, Resolved stale) {
  Resolved fresh = co_await fetch_or_leave_running(std::move(miss), patience_before_stale);
  if (fresh.outcome) co_return fresh;
  stale.stale_reason = std::make_shared<Failure>(fresh.outcome.error());
  stale.walk = fresh.walk;
  co_return stale;
}

/// The look-up goes on after the caller's patience is over, and refreshes the cache.
Task<Resolved> Resolver::fetch_or_leave_running(Miss miss, Duration patience) {
  if (refreshes_ >= max_refreshes) co_return Resolved{Failure{Failure::Kind::overdue}};
  runtime_.spawn(refresh_in_background(miss, Start::from_cache));
  co_return co_await fetch(std::move(miss), Start::from_cache, patience);
}

/// Identical questions in flight are looked up once.
Task<Resolved> Resolver::fetch(Miss miss, Start start, Duration patience, TraceId trace_id) {
  std::string key(cache::Key(cache::Key::Kind::records, miss.question()).bytes());
  std::optional<Resolved> resolved = co_await state_.questions.share(
      runtime_, std::move(key), runtime_.now() + patience, iterate(std::move(miss), start, trace_id));
  if (!resolved) resolved = Resolved{Failure{Failure::Kind::overdue}, AnswerSource::servers};
  co_return std::move(*resolved);
}

Task<> Resolver::refresh_in_background(Miss miss, Start start) {
  ++refreshes_;
  const ScopeExit uncount([this] { --refreshes_; });
  const dns::Question question = miss.question();
  const Resolved fresh = co_await fetch(std::move(miss), start, patience_for_a_look_up);
  if (!fresh.outcome) co_return;
  const Instant now = runtime_.now();
  replies_.store(question, *fresh.outcome, {now, fresh.outcome->lifetime(question.type)}, now);
}

Task<Resolved> Resolver::iterate(Miss miss, Start start, TraceId trace_id) {
  const dns::Question question = miss.question();
  if (shared_cache_ && start == Start::from_cache) {
    std::optional<Answer> shared = co_await shared_cache_->find(question);
    if (shared) {
      records_.store(question, *shared, runtime_.now());
      outdate_reply(question);
      co_return Resolved{std::move(*shared), AnswerSource::shared_cache};
    }
  }
  background_.prime_if_due(question.name);
  const auto walk = std::make_shared<trace::Walk>();
  walk->id = trace_id;
  Budget budget(limits::queries, runtime_.now() + limits::time);
  resolve::Iterator iterator(context_, budget, *walk);
  Outcome outcome = co_await iterator.complete(std::move(miss), start);
  if (!outcome) hold(question, outcome.error(), *walk);
  if (outcome) outdate_reply(question);
  // Awaited, so that once a client has the answer every replica has it.
  if (shared_cache_ && outcome) co_await shared_cache_->store(question, *outcome);
  Resolved resolved{std::move(outcome), AnswerSource::servers, walk};
  co_return resolved;
}

void Resolver::hold(const dns::Question& question, Failure failure, const trace::Walk& walk) const {
  if (walk.hops.empty()) failure.trace_id.reset();  // It gets no trace.
  records_.store(question, failure, runtime_.now());
}

}  // namespace rootwalk::standard
