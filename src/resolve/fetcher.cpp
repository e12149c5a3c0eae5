#include "resolve/fetcher.h"

namespace rootwalk::resolve {
namespace {

/// A cached failure asks nobody, though it may have begun to fetch the chain of trust.
bool tells_anything_new(const trace::Walk& walk, const Outcome& outcome) {
  const bool is_cached = !outcome && outcome.error().is_cached;
  return std::ranges::any_of(walk.hops,
                             [&](const trace::Hop& hop) { return !is_cached || !hop.is_for_trust; });
}

/// A look-up can end without a query: by what is cached of servers, delegations or aliases, or by our own
/// routes.
AnswerSource source_without_walk(const Outcome& outcome) {
  if (outcome || outcome.error().is_for_load()) return AnswerSource::servers;
  return outcome.error().kind == Failure::Kind::no_route ? AnswerSource::local_zone : AnswerSource::cache;
}

}  // namespace

Fetcher::Fetcher(Runtime& runtime, SharedState& state, const Settings& settings,
                 std::shared_ptr<cache::SharedStore> shared_store, Owner owner)
    : runtime_(runtime),
      state_(state),
      settings_(settings),
      owner_(std::move(owner)),
      synthesiser_(state.proofs, state.anchors, crypto_),
      sender_(runtime, settings, state.servers, &state.in_flight),
      network_(runtime, state, settings, owner_.on_network_change),
      background_({{runtime, settings, sender_},
                   {cache::RecordCache(state.store), owner_.local_names, &synthesiser_},
                   &state.anchors,
                   &crypto_,
                   &state.signatures},
                  state),
      context_(background_.context_for_requests(std::bind_front(&NetworkMonitor::note_stall, &network_))),
      fallback_context_{{runtime, network_.fallback_settings(), sender_},
                        context_.known,
                        &state.anchors,
                        &crypto_,
                        &state.signatures} {
  if (shared_store) redis_.emplace(std::move(shared_store), settings);
}

void Fetcher::note_new_routes() {
  network_.note_new_routes();
  if (redis_) redis_->use_routes_of(settings_);
}

KnownData Fetcher::known_for(Checking checking) const {
  return (checking == Checking::enabled ? known() : known().unchecked()).without_local_names();
}

void Fetcher::extend_from_cache(AliasChain& chain, Checking checking) const {
  chain.extend_from(known_for(checking), runtime_.now());
}

std::optional<Failure> Fetcher::cached_failure(const dns::Question& question, Checking checking) const {
  return known_for(checking).cache.find_failure(question, runtime_.now());
}

Task<Fetched> Fetcher::fetch(AliasChain chain, Terms terms) {
  const dns::Question question = chain.question();
  const Claim claim = chain.claim();
  Task<Fetched> with_anyone = share(std::move(chain), terms, Sharing::with_all_clients);
  Fetched fetched = co_await with_anyone;
  if (fetched.outcome || !fetched.outcome.error().is_for_load() || fetched.client == terms.client) {
    co_return fetched;
  }
  // It has met the limits of the client that started it.
  AliasChain again(question, claim);
  Task<Fetched> alone = share(std::move(again), std::move(terms), Sharing::with_own_client);
  co_return co_await alone;
}

Task<Fetched> Fetcher::renew(dns::Question question, Budget::Sponsor sponsor) {
  AliasChain chain(question, [](const dns::RRsets& sets, dns::Type) {
    return !sets.empty() && sets.back().type == dns::Type::cname;
  });
  Terms terms{.start = Iterator::Start::afresh, .client_question = std::move(question), .sponsor = &sponsor};
  ++state_.in_flight.speculative_walks;
  const ScopeExit leave([this] { --state_.in_flight.speculative_walks; });
  Task<Fetched> work = look_up(std::move(chain), std::move(terms));
  co_return co_await work;
}

bool Fetcher::is_busy() const {
  constexpr size_t many_queries = 500;
  return state_.in_flight.sockets.in_use() >= many_queries;
}

/// Identical questions in flight are looked up once, unless a reload or a flush has come between them.
Task<Fetched> Fetcher::share(AliasChain chain, Terms terms, Sharing sharing) {
  using Kind = cache::Key::Kind;
  std::string key(cache::Key(terms.checking == Checking::enabled ? Kind::records : Kind::unchecked_records,
                             chain.question())
                      .bytes());
  put_u16(key, state_.store.epoch());
  put_u16(key, terms.claim_id);
  if (sharing == Sharing::with_own_client) key += terms.client.bytes();
  const Instant deadline = terms.deadline;
  Task<Fetched> work = look_up(std::move(chain), std::move(terms));
  std::optional<Fetched> fetched =
      co_await state_.questions.share(runtime_, std::move(key), deadline, std::move(work));
  if (!fetched) fetched = Fetched{Failure{Failure::Kind::overdue}};
  if (!fetched->outcome && fetched->outcome.error().kind == Failure::Kind::cancelled) {
    Failure failure = fetched->outcome.error();
    failure.kind = Failure::Kind::out_of_time;  // This caller was the last to wait.
    fetched->outcome = std::move(failure);
  }
  co_return std::move(*fetched);
}

Task<Fetched> Fetcher::look_up(AliasChain&& chain, Terms&& terms) {
  return redis_ ? look_up_with_redis(std::move(chain), std::move(terms))
                : ask_servers(std::move(chain), std::move(terms), {});
}

Task<Fetched> Fetcher::look_up_with_redis(AliasChain chain, Terms terms) {
  const dns::Question question = chain.question();
  const cache::ByteStore::Epoch epoch = state_.store.epoch();
  const cache::RecordCache records = known().cache.for_this_epoch();
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  const Instant asked_at = runtime_.now();
  if (terms.start == Iterator::Start::from_cache) {
    std::optional<Answer> shared = co_await redis_->find(question, anchors);
    if (shared) {
      records.store(question, *shared, runtime_.now());
      Fetched found{std::move(*shared), AnswerSource::shared_cache};
      co_return found;
    }
  }
  Task<Fetched> work = ask_servers(std::move(chain), Terms(terms), runtime_.now() - asked_at);
  Fetched fetched = co_await work;
  // Awaited, so that once a client has the answer every replica has it.
  if (fetched.outcome && terms.checking == Checking::enabled && epoch == state_.store.epoch() &&
      anchors == state_.anchors.get()) {
    co_await redis_->store(question, *fetched.outcome, anchors);
  }
  co_return fetched;
}

Task<Fetched> Fetcher::ask_servers(AliasChain&& chain, Terms&& terms, Duration waited_for_redis) {
  const bool has_remedies =
      terms.sponsor == nullptr && (settings_.fallback || !settings_.time_servers.empty());
  return has_remedies ? iterate_with_remedies(std::move(chain), std::move(terms), waited_for_redis)
                      : iterate(std::move(chain), std::move(terms), waited_for_redis);
}

/// A look-up that has found the network or the clock at fault is made again, in a way that does without them.
Task<Fetched> Fetcher::iterate_with_remedies(AliasChain chain, Terms terms, Duration waited_for_redis) {
  const bool began_on_fallback = network_.uses_fallback();
  Fetched fetched = co_await iterate(chain, terms, waited_for_redis);
  if (!fetched.outcome && !began_on_fallback && network_.uses_fallback()) {
    fetched = co_await iterate(chain, terms, waited_for_redis);
  }
  if (!may_be_for_the_time(chain.question(), fetched.outcome)) co_return fetched;
  Task<Fetched> work = look_up_time_server(std::move(chain), std::move(terms), std::move(fetched));
  co_return co_await work;
}

bool Fetcher::may_be_for_the_time(const dns::Question& question, const Outcome& outcome) const {
  return (question.type == dns::Type::a || question.type == dns::Type::aaaa) && !outcome &&
         outcome.error().is_about_dates() && std::ranges::count(settings_.time_servers, question.name) > 0;
}

/// Only its ending is cached, since all that leads there has been checked by another time.
Task<Fetched> Fetcher::look_up_time_server(AliasChain chain, Terms terms, Fetched failed) {
  const cache::RecordCache cache = known().cache.for_this_epoch();
  const dns::Question question = chain.question();
  const auto walk = std::make_shared<trace::Walk>(trace::Walk::begin(runtime_, terms.client_question));
  Task<std::optional<Outcome>> look_up =
      resolve_despite_clock(runtime_, network_.settings_in_force(), state_.anchors.get(), std::move(chain),
                            failed.outcome.error(), *walk);
  std::optional<Outcome> again = co_await look_up;
  Fetched fetched = again ? report(walk, std::move(*again), terms) : std::move(failed);
  if (fetched.outcome) {
    cache.store(question, *fetched.outcome, runtime_.now());
  } else {
    cache.store(question, fetched.outcome.error(), runtime_.now());
  }
  co_return fetched;
}

Task<Fetched> Fetcher::iterate(AliasChain chain, Terms terms, Duration waited_for_redis) {
  const cache::RecordCache cache = known_for(terms.checking).cache.for_this_epoch();
  const auto guard = state_.guard_proofs();
  const dns::Question question = chain.question();
  const Claim claim = chain.claim();
  const Duration time_asleep = runtime_.time_asleep();
  state_.servers->note_time_asleep(time_asleep);
  const bool is_on_fallback = network_.uses_fallback();
  if (!is_on_fallback) background_.prime_if_due(question.name);
  const auto walk = std::make_shared<trace::Walk>(trace::Walk::begin(runtime_, terms.client_question));
  walk->waited_for_redis = waited_for_redis;
  walk->is_unchecked = terms.checking == Checking::disabled;
  walk->is_speculative = terms.sponsor != nullptr;

  Budget budget(walk->is_speculative ? limits::background_queries : limits::queries,
                walk->began_at + limits::time);
  budget.set_client(terms.client);
  budget.set_sponsor(terms.sponsor);
  const Context& usual = walk->is_speculative ? background_.context() : context_;
  Iterator iterator(is_on_fallback ? fallback_context_ : usual, budget, *walk);
  Outcome outcome = co_await iterator.complete(std::move(chain), terms.checking, terms.start);
  const Instant now = walk->ended_at = runtime_.now();
  if (!outcome && !walk->is_speculative) {
    outcome = co_await network_.explain(outcome.error(), *walk, is_on_fallback);
  }
  if (!outcome && !walk->is_speculative && runtime_.time_asleep() < time_asleep + shortest_sleep &&
      !may_be_for_the_time(question, outcome)) {
    const bool lacked_queries = budget.is_cut_short(now) && now < budget.deadline();
    lacked_queries ? cache.store_if_repeated(question, outcome.error(), now)
                   : cache.store(question, outcome.error(), now);
  }
  // The verdict on a part of the client's answer would pass for that on the whole.
  const auto is_whole = [&] {
    return question == walk->question && !(claim && claim(outcome->sets, question.type));
  };
  if (owner_.wants_trust_reports && (outcome ? is_whole() : !outcome.error().network) &&
      tells_anything_new(*walk, outcome)) {
    walk->trust = iterator.validation().report(question, outcome);
  }
  co_return report(walk, std::move(outcome), terms);
}

Fetched Fetcher::report(const std::shared_ptr<trace::Walk>& walk, Outcome outcome, const Terms& terms) const {
  Fetched fetched{.outcome = std::move(outcome), .client = terms.client};
  if (!tells_anything_new(*walk, fetched.outcome)) {
    fetched.source = source_without_walk(fetched.outcome);
    return fetched;
  }
  if (owner_.on_walk) owner_.on_walk(*walk, fetched.outcome, terms);
  fetched.walk = walk;
  return fetched;
}

}  // namespace rootwalk::resolve
