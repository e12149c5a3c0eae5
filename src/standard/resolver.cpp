#include "standard/resolver.h"

#include "base/scope_exit.h"
#include "dnssec/signatures.h"
#include "model/limits.h"
#include "resolve/trust_report.h"

namespace rootwalk::standard {
namespace {

// RFC 8767 sections 4 and 5.
constexpr uint32_t stale_ttl = 30;
constexpr Duration patience_before_stale = 1800ms;

/// A look-up ends by its own budget. This adds time for the shared cache, before and after.
constexpr Duration patience_for_a_look_up = limits::time + 1s;

/// Without AD it would pass for unsigned data, so what is secure is served stale only while its signatures
/// last.
bool may_be_served_stale(const Answer& answer, WallTime now) {
  const auto is_current = [&](const dns::RecordSet& set) {
    const bool is_secure = std::max(set.security, answer.security) == dns::Security::secure;
    const bool is_implied =
        set.type == dns::Type::cname && &set != &answer.sets.front() && (&set - 1)->type == dns::Type::dname;
    return !is_secure || is_implied ||
           dnssec::has_current_signatures(set, now + std::chrono::seconds(stale_ttl));
  };
  return std::ranges::all_of(answer.sets, is_current) && std::ranges::all_of(answer.authority, is_current) &&
         std::ranges::all_of(answer.proofs, is_current);
}

/// A failure that was held asks nobody, though it may have begun to fetch the chain of trust.
bool tells_anything_new(const trace::Walk& walk, const Outcome& outcome) {
  const bool is_held = !outcome && outcome.error().is_held;
  return std::ranges::any_of(walk.hops, [&](const trace::Hop& hop) { return !is_held || !hop.is_for_trust; });
}

std::optional<trace::TrustReport> trust_of(const resolve::Iterator& iterator, const dns::Question& question,
                                           const Outcome& outcome) {
  if (!iterator.anchors()) return std::nullopt;
  return resolve::report_trust(*iterator.anchors(), iterator.chain_of_trust(), question, outcome);
}

}  // namespace

Resolver::Resolver(Runtime& runtime, SharedResolverState& state,
                   std::shared_ptr<cache::SharedStore> shared_store, history::Recorder* recorder)
    : runtime_(runtime),
      state_(state),
      recorder_(recorder),
      rules_(*state.rules()),
      replies_(state.store),
      records_(state.store),
      synthesiser_(state.proofs, state.anchors, crypto_),
      sender_(runtime, rules_.settings, state.servers, &state.queries),
      background_({{runtime, rules_.settings, sender_},
                   {records_, &rules_.local_zones, &synthesiser_},
                   &state.anchors,
                   &crypto_},
                  state),
      context_(background_.context_for_requests()) {
  if (shared_store) shared_cache_.emplace(std::move(shared_store), rules_.settings);
}

void Resolver::use_rules(const Rules& rules) {
  rules_ = rules;
  if (shared_cache_) shared_cache_->use_routes_of(rules_.settings);
}

Resolver::Miss Resolver::unanswered(const dns::Question& question, Miss::Checking checking) const {
  return Miss({question.name.lowercased(), question.type}, checking, &rules_.filter);
}

std::optional<Instant> Resolver::copy_ready_reply(BytesView wire_name, dns::Type type, ReplyForm form,
                                                  Bytes& wire) {
  const auto hit = replies_.copy(wire_name, type, form, runtime_.now(), wire);
  if (!hit) return std::nullopt;
  if (hit->is_due_for_refresh && state_.policy.prefetch && refreshes_ < max_refreshes) {
    Miss miss = unanswered({dns::Name::from_wire(wire_name).value(), type});
    miss.extend_from({.local_zones = &rules_.local_zones}, runtime_.now());
    runtime_.spawn(refresh_in_background(std::move(miss), Start::afresh, form));
  }
  return hit->stored_at;
}

Result<Resolved, Resolver::Miss> Resolver::from_cache(const dns::Question& question,
                                                      const dns::DnssecFlags& client) {
  const Instant now = runtime_.now();
  const cache::ByteStore::Epoch epoch = state_.store.epoch();
  const bool skips_validation = client.is_checking_disabled && state_.anchors.get();
  Miss chain = unanswered(question, skips_validation ? Miss::Checking::disabled : Miss::Checking::enabled);
  const resolve::KnownData known = known_for(chain);
  chain.extend_from(known, now);
  if (chain.state() == resolve::AliasChain::State::complete) {
    const bool is_for_anyone = !skips_validation || chain.answer().security != dns::Security::unchecked;
    if (chain.stamp() && is_for_anyone) make_reply_ready(chain, form_for(client), now, epoch);
    if (!chain.stamp()) return Resolved{std::move(chain.answer()), AnswerSource::local_zone};
    return Resolved{.outcome = std::move(chain.answer()), .cached_at = chain.stamp()->stored_at};
  }
  std::optional<Failure> held = known.cache.find_failure(question, now);
  if (!held) return chain;
  std::optional<Resolved> stale = stale_answer(chain);
  if (!stale) return Resolved{std::move(*held)};
  stale->stale_reason = std::make_shared<Failure>(std::move(*held));
  return std::move(*stale);
}

resolve::KnownData Resolver::known_for(const Miss& miss) const {
  return miss.checking() == Miss::Checking::enabled ? context_.known : context_.known.unchecked();
}

/// A ready reply also knows whether its refresh has begun, so every hit is shown to it.
void Resolver::make_reply_ready(const resolve::AliasChain& hit, ReplyForm form, Instant now,
                                cache::ByteStore::Epoch epoch) {
  const dns::Question& question = hit.question();
  Bytes unsent;
  if (hit.answer().rewrite || failing_sentinel(question, hit.answer()) ||
      copy_ready_reply(question.name.wire(), question.type, form, unsent)) {
    return;
  }
  replies_.store(question, form, hit.answer(), hit.stamp().value(), now, epoch);
  copy_ready_reply(question.name.wire(), question.type, form, unsent);
}

/// An expired reply that a new answer has replaced must not be served as stale.
void Resolver::outdate_reply(const dns::Question& question) const {
  if (state_.policy.serve_stale) replies_.erase(question);
}

std::optional<Resolved> Resolver::stale_answer(const Miss& miss) const {
  if (!state_.policy.serve_stale) return std::nullopt;
  resolve::AliasChain chain = miss;
  chain.extend_from(known_for(miss), runtime_.now(), limits::staleness);
  std::optional<Answer> answer;
  if (chain.state() == resolve::AliasChain::State::complete) {
    answer = std::move(chain.answer());
  } else if (auto ready = replies_.find(miss.question(), runtime_.now(), limits::staleness)) {
    // Hits read only the ready reply, so a full cache evicts the records of the most popular names.
    if (!context_.known.is_superseded(miss.question().name, *ready)) answer = std::move(ready->answer);
  }
  if (!answer || !may_be_served_stale(*answer, runtime_.wall_clock())) return std::nullopt;
  answer->change_ttls([](uint32_t) { return stale_ttl; });
  return Resolved{std::move(*answer), AnswerSource::stale_cache};
}

Task<Resolved> Resolver::from_servers(Miss miss, TraceId trace_id) {
  if (std::optional<Resolved> stale = stale_answer(miss)) {
    return fetch_or_serve_stale(std::move(miss), std::move(*stale));
  }
  return fetch(std::move(miss), Start::from_cache, patience_for_a_look_up, trace_id);
}

Task<Resolved> Resolver::resolve(dns::Question question, TraceId trace_id, dns::DnssecFlags client) {
  Result<Resolved, Miss> known = from_cache(question, client);
  if (known) co_return std::move(*known);
  co_return co_await from_servers(known.error(), trace_id);
}

std::optional<dnssec::Sentinel> Resolver::failing_sentinel(const dns::Question& question,
                                                           const Answer& answer) const {
  const auto sentinel =
      answer.security == dns::Security::secure ? dnssec::Sentinel::in(question) : std::nullopt;
  const dnssec::SharedAnchors anchors = sentinel ? state_.anchors.get() : nullptr;
  return anchors && !sentinel->holds_for(*anchors) ? sentinel : std::nullopt;
}

Task<Resolved> Resolver::fetch_or_serve_stale(Miss miss, Resolved stale) {
  Resolved fresh = co_await fetch_or_leave_running(std::move(miss), patience_before_stale);
  if (fresh.outcome) co_return fresh;
  stale.stale_reason = std::make_shared<Failure>(fresh.outcome.error());
  stale.walk = fresh.walk;
  stale.recorded_as = fresh.recorded_as;
  co_return stale;
}

/// The look-up goes on after the caller's patience is over, and refreshes the cache, if there is room for
/// that.
Task<Resolved> Resolver::fetch_or_leave_running(Miss miss, Duration patience) {
  if (refreshes_ < max_refreshes) runtime_.spawn(refresh_in_background(miss, Start::from_cache));
  co_return co_await fetch(std::move(miss), Start::from_cache, patience);
}

/// Identical questions in flight are looked up once, unless a reload or a flush has come between them.
Task<Resolved> Resolver::fetch(Miss miss, Start start, Duration patience, TraceId trace_id) {
  const auto kind = miss.checking() == Miss::Checking::enabled ? cache::Key::Kind::records
                                                               : cache::Key::Kind::unchecked_records;
  std::string key(cache::Key(kind, miss.question()).bytes());
  put_u16(key, state_.store.epoch());
  std::optional<Resolved> resolved = co_await state_.questions.share(
      runtime_, std::move(key), runtime_.now() + patience, iterate(std::move(miss), start, trace_id));
  if (!resolved) resolved = Resolved{Failure{Failure::Kind::overdue}, AnswerSource::servers};
  co_return std::move(*resolved);
}

Task<> Resolver::refresh_in_background(Miss miss, Start start, ReplyForm form) {
  ++refreshes_;
  const ScopeExit uncount([this] { --refreshes_; });
  const dns::Question question = miss.question();
  const bool is_for_anyone = miss.checking() == Miss::Checking::enabled;
  const cache::ByteStore::Epoch epoch = state_.store.epoch();
  const Resolved fresh = co_await fetch(std::move(miss), start, patience_for_a_look_up);
  if (!fresh.outcome || !is_for_anyone || failing_sentinel(question, *fresh.outcome)) {
    co_return;
  }
  const Instant now = runtime_.now();
  replies_.store(question, form, *fresh.outcome, {now, fresh.outcome->lifetime(question.type)}, now, epoch);
}

Task<Resolved> Resolver::iterate(Miss miss, Start start, TraceId trace_id) {
  const dns::Question question = miss.question();
  const cache::RecordCache cache = known_for(miss).cache.for_this_epoch();
  const Miss::Checking checking = miss.checking();
  const bool may_be_shared = shared_cache_ && checking == Miss::Checking::enabled;
  const cache::ByteStore::Epoch epoch = state_.store.epoch();
  const auto guard = state_.guard_proofs();
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  Duration waited_for_redis{};
  if (shared_cache_ && start == Start::from_cache) {
    const Instant asked_at = runtime_.now();
    const bool is_complete = co_await extend_from_shared_cache(miss, anchors);
    if (is_complete) co_return Resolved{std::move(miss.answer()), AnswerSource::shared_cache};
    waited_for_redis = runtime_.now() - asked_at;
  }
  background_.prime_if_due(question.name);
  const auto walk = std::make_shared<trace::Walk>();
  walk->id = trace_id;
  const Instant began_at = runtime_.now();
  Budget budget(limits::queries, began_at + limits::time);
  resolve::Iterator iterator(context_, budget, *walk);
  Outcome outcome = co_await iterator.complete(std::move(miss), start);
  history::WalkId recorded_as{};
  // It is recorded here, since a refresh has no request, and joined requests have one walk.
  if (recorder_ != nullptr && tells_anything_new(*walk, outcome)) {
    auto head = history::head_of_walk(question, began_at, runtime_.now(), *walk, outcome);
    head.waited_for_redis = waited_for_redis;
    head.is_unchecked = checking == Miss::Checking::disabled;
    recorded_as = recorder_->add(std::move(head), walk->hops, trust_of(iterator, question, outcome));
  }
  if (!outcome) hold(cache, question, outcome.error(), *walk, budget);
  if (outcome) outdate_reply(question);
  // Awaited, so that once a client has the answer every replica has it.
  if (may_be_shared && outcome && epoch == state_.store.epoch() && anchors == iterator.anchors() &&
      !has_local_part(question, *outcome)) {
    co_await shared_cache_->store(question, *outcome, anchors);
  }
  Resolved resolved{std::move(outcome), AnswerSource::servers, walk, recorded_as};
  co_return resolved;
}

/// Replicas share what servers said, and each applies its own local names and lists to it.
Task<bool> Resolver::extend_from_shared_cache(Miss& miss, const dnssec::SharedAnchors& anchors) {
  const dns::Question question = miss.question();
  const cache::RecordCache records = records_.for_this_epoch();
  const std::optional<Answer> shared = co_await shared_cache_->find(question, anchors);
  if (!shared) co_return false;
  records.store(question, *shared, runtime_.now());
  outdate_reply(question);
  miss = unanswered(question, miss.checking());
  const resolve::KnownData own{.local_zones = &rules_.local_zones};
  miss.extend_from(own, runtime_.now());
  if (miss.state() == Miss::State::open && miss.answer().sets.empty()) miss.extend(*shared, own);
  miss.extend_from(known_for(miss), runtime_.now());
  co_return miss.state() == Miss::State::complete;
}

bool Resolver::has_local_part(const dns::Question& question, const Answer& answer) const {
  const auto is_local = [&](const dns::Name& name) {
    return rules_.local_zones.answer({name, question.type}).has_value();
  };
  return is_local(question.name) || std::ranges::any_of(answer.sets, [&](const dns::RecordSet& set) {
           return set.type == dns::Type::cname && is_local(set.target());
         });
}

void Resolver::hold(const cache::RecordCache& cache, const dns::Question& question, Failure failure,
                    const trace::Walk& walk, const Budget& budget) const {
  if (walk.hops.empty()) failure.trace_id.reset();  // It gets no trace.
  const Instant now = runtime_.now();
  const bool lacked_queries = budget.is_cut_short(now) && now < budget.deadline();
  lacked_queries ? cache.store_if_repeated(question, failure, now) : cache.store(question, failure, now);
}

}  // namespace rootwalk::standard
