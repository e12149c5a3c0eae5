// One request of the standard profile, from its bytes to its reply. A listener has taken it off the socket,
// and `listen::Dispatcher` has checked the rate limit. It calls `handle`, and sends what comes back.
//
//     the cookie and NSID that the reply is to have                             answer_options
//     the ready reply of the client's view, if there is one                     copy_ready_reply
//     for the name, and again wherever an alias leads to a name of our own:
//         local names, rules, the cache, a cached failure                       take_known_steps
//         servers, or else a stale answer                                       fetch_next
//         rules about the addresses that came, and rebinding                    Resolution::take_from_servers
//     rules about the name servers behind the answer                            ServerSurvey::apply
//     DNS64: all that again for A, if there is no AAAA                          turn_to_ipv4
//     beside that, and awaited by nobody: what is likely to be needed next      speculate
//     the root key sentinel, the reply, and the rotation of its addresses       encode
//     tell the sink, once                                                       answer, answer_later

#include "standard/pipeline.h"

#include "dnssec/sentinel.h"
#include "standard/replies.h"

namespace rootwalk::standard {
namespace {

using resolve::Checking;

/// How long a miss waits while the cache file loads, which may have the answer when no network is up yet.
constexpr Duration wait_for_cache_file = 1s;

/// A client learns whether we trust a root key by which of two names fails (RFC 8509).
std::optional<Failure> failure_of_sentinel(const dns::Query& query, const Outcome& outcome,
                                           const dnssec::AnchorStore& store) {
  const bool is_secure = outcome && outcome->security == dns::Security::secure;
  const auto sentinel = is_secure && !query.dnssec().is_checking_disabled
                            ? dnssec::Sentinel::in(query.question.value())
                            : std::nullopt;
  const dnssec::SharedAnchors anchors = sentinel ? store.get() : nullptr;
  if (!anchors || sentinel->holds_for(*anchors)) return std::nullopt;
  return Failure{
      .kind = sentinel->expects_trust ? Failure::Kind::key_is_not_trusted : Failure::Kind::key_is_trusted,
      .key_tag = sentinel->key_tag};
}

bool declines_dns64(const Rules& rules, dns::Type type, const dns::DnssecFlags& client) {
  return rules.replies.dns64 && Dns64::may_change(type) && Dns64::is_declined_by(client);
}

}  // namespace

Pipeline::Pipeline(const observe::ServiceContext& context, SharedResolverState& state,
                   std::shared_ptr<cache::SharedStore> shared_store)
    : runtime_(context.runtime),
      allowed_clients_(context.allowed_clients),
      events_(context.events),
      state_(state),
      rules_(*state.rules()),
      fetcher_(runtime_, state, rules_.settings, std::move(shared_store),
               {.local_names = &rules_.local_zones,
                .on_walk = std::bind_front(&Pipeline::on_walk, this),
                .wants_trust_reports = events_.keeps_history(),
                .on_network_change = std::bind_front(&observe::EventSink::on_network_change, &events_)}),
      refreshes_(runtime_, std::bind_front(&Pipeline::domain_of, this)),
      ready_replies_(runtime_, state, refreshes_, std::bind_front(&Pipeline::resolve_afresh, this)),
      stale_answers_(runtime_, fetcher_, refreshes_, std::bind_front(&Pipeline::resolve_without_stale, this)),
      speculator_(runtime_, state.speculation, fetcher_,
                  {.begin = std::bind_front(&Pipeline::begin_speculation, this),
                   .rewrites = [this](const IpAddress& client, const Answer& answer) {
                     return rules_.view_of(client).filter.rewrites(answer);
                   }}) {}

PendingReply Pipeline::handle(const Request& request, Bytes& reply) {
  if (!allowed_clients_.contains(request.client.address)) {
    const dns::ExtendedError why{dns::ExtendedError::Code::prohibited, observe::outside_allowed_clients};
    reply = dns::Query::refuse_unread(request.wire, request.transport, why);
    events_.complete_unread(request, Protocol::standard, reply, Completed::Refusal{why.text});
    return std::nullopt;
  }
  const ClientCookie cookie = answer_options(request, rules_, runtime_, own_edns_);
  const auto plain = cookie != ClientCookie::malformed ? dns::PlainQuery::peek(request.wire) : std::nullopt;
  if (plain && copy_ready_reply(*plain, request, reply)) return std::nullopt;

  auto query = plain ? dns::Query::of(*plain, request.wire, request.transport)
                     : dns::Query::read(request.wire, request.transport);
  if (!query) return std::nullopt;
  query->own = own_edns_;
  if (cookie == ClientCookie::malformed && !query->rejection) query->rejection = dns::Rcode::format_error;
  if (!query->rejection) return answer(request, std::move(*query), reply);
  reply = asks_only_for_cookie(*query, cookie) ? reply_with_cookie(*query, cookie)
                                               : reply_to_rejected(request, *query);
  return std::nullopt;
}

/// Most requests end here. Those of a flood allocate nothing.
bool Pipeline::copy_ready_reply(const dns::PlainQuery& query, const Request& request, Bytes& reply) {
  if (events_.traces_every_request() || (query.edns && query.edns->compact_ok)) return false;
  if (declines_dns64(rules_, query.type, query.dnssec)) return false;
  const auto cached_at =
      ready_replies_.copy(query.name, query.type, recipient_of(request.client.address, query.dnssec), reply);
  if (!cached_at) return false;
  if (rules_.replies.rotates) rotation_.apply(reply);
  personalise(reply, query, request, own_edns_);
  events_.complete({.client = request.client,
                    .transport = request.transport,
                    .id = get_u16(reply, 0),
                    .name = query.name,
                    .type = query.type,
                    .reply = reply,
                    .how = Completed::ReadyReply{*cached_at}});
  if (dns::Header::read(request.wire).recursion_desired && !query.dnssec.is_checking_disabled &&
      speculator_.admit(request.client.address)) {
    speculator_.note_request(request.client.address, {dns::Name::from_wire(query.name).value(), query.type});
  }
  return true;
}

/// Only a request that must wait, for servers or for its trace file, becomes a task and takes a place in
/// flight.
PendingReply Pipeline::answer(const Request& request, dns::Query query, Bytes& reply) {
  Job job = begin(query.question.value(), request.client.address, query.dnssec(), request.transport);
  take_known_steps(job);
  if (job.is_open() && !query.header.recursion_desired) {
    const dns::ExtendedError why{dns::ExtendedError::Code::not_authoritative,
                                 "not in the cache, and RD is 0"};
    reply = empty_reply(query, dns::Rcode::refused, why);
    events_.complete_unread(request, Protocol::standard, reply, Completed::Refusal{why.text});
    return std::nullopt;
  }
  const bool is_shown_to_speculator = speculate(query, job);
  Asked asked{std::move(query), request.client, job.began_at, is_shown_to_speculator};
  if (job.is_open() || events_.traces_every_request()) {
    return answer_later(std::move(asked), std::move(job));
  }
  Resolved resolved = finish(asked, std::move(job));
  reply = encode(asked.query, resolved);
  events_.complete(completed(asked, resolved, reply));
  return std::nullopt;
}

Task<Bytes> Pipeline::answer_later(Asked asked, Job job) {
  while (job.is_open()) co_await fetch_next(job);
  Resolved resolved = finish(asked, std::move(job));
  Bytes reply = encode(asked.query, resolved);
  const Completed ending = completed(asked, resolved, reply);
  co_await events_.trace_and_complete(ending);
  co_return reply;
}

/// False if the speculator is not to hear of this request.
bool Pipeline::speculate(const dns::Query& query, const Job& job) {
  if (!query.header.recursion_desired || query.dnssec().is_checking_disabled || job.resolution.rewrite() ||
      !speculator_.admit(job.client)) {
    return false;
  }
  if (job.resolution.is_open()) speculator_.note_miss(job.client, job.miss.value());
  speculator_.note_request(job.client, job.question);
  return true;
}

std::optional<resolve::AliasChain> Pipeline::begin_speculation(const IpAddress& client,
                                                               const dns::Question& question) const {
  Resolution resolution(question, rules_, client);
  resolution.take_own_answers(runtime_.now());
  return resolution.is_open() && !resolution.rewrite() ? std::optional(resolution.begin_next())
                                                       : std::nullopt;
}

void Pipeline::on_walk(const trace::Walk& walk, const Outcome& outcome,
                       const resolve::Fetcher::Terms& terms) {
  events_.on_walk(walk, outcome);
  if (terms.start == resolve::Iterator::Start::from_cache) {
    speculator_.note_demand(terms.client, walk, outcome);
  }
}

/// Goes on until the answer is whole, or servers must be asked.
void Pipeline::take_known_steps(Job& job) {
  Resolution& resolution = job.resolution;
  do {
    while (resolution.is_open()) {
      if (!resolution.take_own_answers(runtime_.now()) && !take_from_cache(job)) return;
    }
    job.survey.apply(resolution, known(), runtime_.now());
  } while (resolution.is_open() || (!job.is_open() && turn_to_ipv4(job)));
}

/// False unless DNS64 has more to ask.
bool Pipeline::turn_to_ipv4(Job& job) const {
  if (!rules_.replies.dns64 || job.question.type != dns::Type::aaaa || job.declines_dns64 || job.of_aaaa) {
    return false;
  }
  job.of_aaaa = std::make_unique<Resolved>(
      Resolution(job.resolution).finish({runtime_, rules_.settings, known().cache}));
  if (!Dns64::needs_ipv4(*job.of_aaaa)) return false;
  job.resolution = Resolution({job.question.name, dns::Type::a}, rules_, job.recipient.client, job.transport);
  return true;
}

bool Pipeline::take_from_cache(Job& job) {
  Resolution& resolution = job.resolution;
  resolve::AliasChain& chain = job.miss.emplace(resolution.begin_next());
  if (job.is_prefetch()) return false;
  fetcher_.extend_from_cache(chain, job.checking);
  if (chain.has_answer()) {
    resolution.take_cached(std::move(chain));
    return true;
  }
  std::optional<Failure> failure = fetcher_.cached_failure(chain.question(), job.checking);
  if (!failure) return false;
  std::optional<Answer> stale;
  if (job.may_be_stale) stale = stale_answers_.find(resolution.begin_next(), job.checking);
  resolution.take_fetched({std::move(*failure), AnswerSource::cache}, std::move(stale));
  return true;
}

/// A fetch follows aliases up to one that the view answers. Only if that leads out again is there another.
Task<> Pipeline::fetch_next(Job& job) {
  Resolution& resolution = job.resolution;
  if (!resolution.is_open()) co_return co_await fetch_for_server_rules(job);
  const size_t sent = resolution.queries_sent();
  if (sent >= limits::queries) co_return resolution.give_up();
  if (state_.is_loading && runtime_.now() < job.began_at + wait_for_cache_file) {
    const bool has_waited = co_await runtime_.sleep(wait_for_cache_file / 20);
    if (has_waited) co_return take_known_steps(job);
  }
  const Instant deadline = job.began_at + (sent == 0 ? job.patience : std::min(job.patience, limits::time));
  resolve::Fetcher::Terms terms{job.checking,          job.start, resolution.claim_id(),
                                resolution.question(), deadline,  job.client};
  if (job.may_be_stale) {
    Task<StaleAnswers::Either> fetch = stale_answers_.fetch(
        resolution.begin_next(), std::move(job.miss.value()), std::move(terms), job.began_at);
    StaleAnswers::Either either = co_await fetch;
    resolution.take_fetched(std::move(either.fetched), std::move(either.stale));
  } else {
    resolve::Fetched fetched = co_await fetcher_.fetch(std::move(job.miss.value()), std::move(terms));
    resolution.take_fetched(std::move(fetched));
  }
  take_known_steps(job);
}

Task<> Pipeline::fetch_for_server_rules(Job& job) {
  const ServerSurvey::Fetch fetch = [&](const dns::Question& question, Instant deadline) {
    resolve::Fetcher::Terms terms{.claim_id = UINT16_MAX,
                                  .client_question = question,
                                  .deadline = runtime_.now() + usual_patience,
                                  .client = job.client};
    // One that takes too long for this request goes on for the cache's sake.
    refreshes_.start(question, fetcher_.fetch(resolve::AliasChain(question), terms));
    terms.deadline = deadline;
    return fetcher_.fetch(resolve::AliasChain(question), std::move(terms));
  };
  co_await job.survey.look_up(runtime_, fetch, 2 * rules_.settings.timeout);
  take_known_steps(job);
}

Resolved Pipeline::finish(Job job) {
  std::optional<Resolution::Stamp> stamp = job.resolution.stamp();
  const bool has_turned = job.resolution.question() != job.question;
  Resolved resolved = std::move(job.resolution).finish({runtime_, rules_.settings, known().cache});
  if (job.of_aaaa) {
    const std::optional<Dns64>& dns64 = rules_.replies.dns64;  // A reload may have turned it off.
    resolved = has_turned && dns64 ? dns64->combine(std::move(*job.of_aaaa), std::move(resolved))
                                   : std::move(*job.of_aaaa);
    if (has_turned && resolved.outcome) {
      stamp = {runtime_.now(), resolved.outcome->lifetime(job.question.type)};
    }
  }
  if (job.survey.has_gaps() && resolved.outcome) resolved.outcome->cap_ttls(ServerSurvey::ttl_with_gaps);
  resolved.may_be_kept &= !job.declines_dns64 && !job.survey.has_gaps();
  const bool is_checked = job.checking == Checking::enabled;
  if (resolved.source == AnswerSource::cache && resolved.outcome &&
      (is_checked || resolved.outcome->security != dns::Security::unchecked)) {
    ready_replies_.keep(job.question, job.recipient, resolved, stamp.value(), job.epoch);
  }
  return resolved;
}

Resolved Pipeline::finish(const Asked& asked, Job job) {
  Resolved resolved = finish(std::move(job));
  resolved.has_used_speculation =
      asked.is_shown_to_speculator &&
      speculator_.note_answer(asked.client.address, asked.query.question.value(), resolved);
  return resolved;
}

Bytes Pipeline::encode(const dns::Query& query, Resolved& resolved) {
  auto sentinel = failure_of_sentinel(query, resolved.outcome, state_.anchors);
  if (sentinel) resolved.outcome = std::move(*sentinel);
  if (sentinel && resolved.walks.empty()) resolved.source = AnswerSource::local_zone;
  Bytes reply = reply_to(query, resolved, events_.trace_of_first_failure(resolved, query.header.id));
  if (rules_.replies.rotates && resolved.outcome) rotation_.apply(reply, *resolved.outcome);
  return reply;
}

Job Pipeline::begin(const dns::Question& question, const IpAddress& client, const dns::DnssecFlags& flags,
                    Transport transport) const {
  const bool skips_validation = flags.is_checking_disabled && state_.anchors.get();
  const dns::Question lowercased{question.name.lowercased(), question.type};
  Job job{.question = lowercased,
          .resolution = Resolution(lowercased, rules_, client, transport),
          .recipient = recipient_of(client, flags),
          .checking = skips_validation ? Checking::disabled : Checking::enabled,
          .client = client,
          .transport = transport,
          .may_be_stale = state_.policy.serve_stale,
          .declines_dns64 = declines_dns64(rules_, question.type, flags),
          .began_at = runtime_.now(),
          .patience = usual_patience,
          .epoch = state_.store.epoch()};
  const std::optional<Dns64>& dns64 = rules_.replies.dns64;
  if (auto alias = dns64 && !job.declines_dns64 ? dns64->reverse_alias(lowercased) : std::nullopt) {
    job.resolution.take_alias(std::move(*alias), job.began_at);
  }
  return job;
}

Task<Resolved> Pipeline::run(Job job) {
  take_known_steps(job);
  while (job.is_open()) co_await fetch_next(job);
  co_return finish(std::move(job));
}

Task<Resolved> Pipeline::resolve(const dns::Question& question, const IpAddress& client,
                                 const dns::DnssecFlags& flags, Duration patience) {
  Job job = begin(question, client, flags);
  job.patience = patience;
  return run(std::move(job));
}

Task<Resolved> Pipeline::resolve_afresh(const dns::Question& question, const IpAddress& client) {
  Job job = begin(question, client);
  job.start = resolve::Iterator::Start::afresh;
  job.client = {};  // It is for all who ask that name.
  job.may_be_stale = false;
  return run(std::move(job));
}

Task<Resolved> Pipeline::resolve_without_stale(const dns::Question& question,
                                               const resolve::Fetcher::Terms& terms) {
  Job job = begin(question, terms.client);
  job.patience = terms.deadline - runtime_.now();
  job.checking = terms.checking;
  job.may_be_stale = false;
  return run(std::move(job));
}

void Pipeline::resolve_in_background(const dns::Question& question, const IpAddress& client) {
  Job job = begin(question, client);
  job.may_be_stale = false;
  refreshes_.start(question, run(std::move(job)));
}

dns::Name Pipeline::domain_of(const dns::Name& name) const {
  const resolve::ZoneCuts cuts(runtime_, rules_.settings, known().cache);
  return cuts.closest(name).value_or(Delegation()).domain_of(name);
}

Completed Pipeline::completed(const Asked& asked, const Resolved& resolved, BytesView reply) const {
  const dns::Question& question = asked.query.question.value();
  return {.client = asked.client,
          .transport = asked.query.transport,
          .id = asked.query.header.id,
          .name = question.name.wire(),
          .type = question.type,
          .reply = reply,
          .how = &resolved,
          .took = runtime_.now() - asked.at};
}

/// Other classes than IN are refused, but for the questions about the server itself.
Bytes Pipeline::reply_to_rejected(const Request& request, const dns::Query& query) const {
  const dns::Rcode rejection = query.rejection.value();
  auto about_us = rejection == dns::Rcode::refused ? rules_.replies.identity.reply_to(query.question.value())
                                                   : std::nullopt;
  const Resolved by_ourselves{Answer()};
  const Completed::How how =
      about_us ? Completed::How(&by_ourselves) : Completed::Refusal{reason_for(rejection)};
  Bytes reply = about_us ? query.finish(std::move(*about_us)) : empty_reply(query, rejection);
  events_.complete_unread(request, Protocol::standard, reply, how);
  return reply;
}

Bytes Pipeline::refuse(const Request& request, std::string_view reason) {
  own_edns_.options.clear();
  if (allowed_clients_.contains(request.client.address)) answer_options(request, rules_, runtime_, own_edns_);
  const dns::ExtendedError why{dns::ExtendedError::Code::other, std::string(reason)};
  Bytes reply = dns::Query::refuse_unread(request.wire, request.transport, why, own_edns_);
  events_.complete_unread(request, Protocol::standard, reply, Completed::Refusal{reason});
  return reply;
}

bool Pipeline::proves_its_source(const Request& request) const {
  dns::OwnEdns unsent;
  return answer_options(request, rules_, runtime_, unsent) == ClientCookie::valid;
}

void Pipeline::use_rules(const Rules& rules) {
  rules_ = rules;
  fetcher_.note_new_routes();
}

}  // namespace rootwalk::standard
