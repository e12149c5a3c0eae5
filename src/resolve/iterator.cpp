#include "resolve/iterator.h"

#include <algorithm>

#include "model/limits.h"
#include "resolve/doubted_cuts.h"
#include "resolve/ranking.h"

namespace rootwalk::resolve {
namespace {

using upstream::PartialAnswer;

/// How long a delegation that cannot be followed spares the parent from being asked again, in seconds.
constexpr uint32_t ttl_without_glue = 30;
constexpr uint32_t life_under_cd = 60;

bool may_have_moved(const Delegation& zone, const Failure& failure) {
  // While its servers are backed off from, a zone fails for every name at once.
  constexpr Duration age_of_doubt_in_backoff = 2min;
  return zone.age >= (failure.is_cached ? age_of_doubt_in_backoff : age_of_doubt);
}

/// How many labels the next minimised query reveals: one at first, then more (RFC 9156 section 2.3).
size_t labels_to_add(size_t probes_sent, size_t labels_left) {
  constexpr size_t single_label_probes = 4;
  constexpr size_t max_probes = 10;
  if (probes_sent < single_label_probes) return 1;
  if (probes_sent >= max_probes) return labels_left;
  return std::max<size_t>(1, labels_left / (max_probes - probes_sent));
}

bool has_glue_for(const Delegation& zone, const dns::Name& name) {
  const NameServer* server = zone.find(name);
  return server != nullptr && !server->endpoints.empty();
}

/// The root, or a top-level domain that is not the user's own.
bool is_public_top(const Delegation& zone) {
  return zone.zone.is_root() || (zone.zone.label_count() == 1 && zone.source == Delegation::Source::referral);
}

}  // namespace

Iterator::Iterator(const Context& context, Budget& budget, trace::Walk& walk)
    : request_(context, budget, walk),
      finder_(request_, [this](LookUp& parent, const dns::Question& question,
                               Glue glue) { return resolve_server(parent, question, glue); }),
      asker_(request_, finder_),
      validation_(request_, asker_,
                  [this](LookUp& look_up, const dns::Question& question, TrustChain::Opinion opinion) {
                    return opinion == TrustChain::Opinion::first ? descend_unless_failed(look_up, question)
                                                                 : descend(look_up, question);
                  }) {}

Task<Outcome> Iterator::complete(AliasChain chain, Checking checking, Start start) {
  request_.queries.set_client_question(chain.question());
  Task<Outcome> look_up = follow_aliases(nullptr, std::move(chain), start);
  if (request_.anchors && checking == Checking::enabled) return validation_.run(std::move(look_up));
  return look_up;
}

Task<Outcome> Iterator::resolve_server(LookUp& parent, const dns::Question& question, Glue glue) {
  AliasChain chain(question);
  chain.extend_from(request_.known, request_.now());
  return follow_aliases(&parent, std::move(chain), Start::from_cache, glue);
}

Task<Outcome> Iterator::follow_aliases(LookUp* parent, AliasChain chain, Start start, Glue glue) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(chain.question(), parent, *cancellation);
  look_up.is_checked = validation_.is_on() && parent == nullptr;
  KnownData usable = start == Start::from_cache ? request_.known_to(look_up) : KnownData();
  if (parent == nullptr) usable = usable.without_local_names();
  while (chain.is_open()) {
    const dns::Question next = chain.next();
    const bool is_clients_target = parent == nullptr && !chain.answer().sets.empty();
    look_up.ends_at_glue = glue == Glue::will_do && chain.answer().sets.empty();
    Task<Step> descent = is_clients_target ? descend_unless_failed(look_up, next) : descend(look_up, next);
    Step step = co_await descent;
    std::optional<Answer> link = step ? std::optional(std::move(step->answer)) : std::nullopt;
    if (!step && !step.error().trust && !request_.reason_to_stop(look_up)) {
      link = alias_of_another_type(look_up, next);
    }
    if (!link) {
      look_up.pass_failures_up();
      co_return step.error();
    }
    chain.append(std::move(*link), usable);
    chain.extend_from(usable, request_.now());
    if (parent == nullptr && !request_.settings.is_serial()) request_.queries.budget().note_progress();
  }
  if (chain.has_answer()) co_return std::move(chain.answer());
  Failure failure = failure_of(chain, request_.cuts);
  failure.first_walk = request_.queries.walk_id();
  co_return failure;
}

/// It may be the wrong one for this type, but it is better than a failure.
std::optional<Answer> Iterator::alias_of_another_type(const LookUp& look_up,
                                                      const dns::Question& question) const {
  // A zone may wrongly have an alias at its top. It must not stand for what the zone is made of.
  if (std::ranges::count(std::array{dns::Type::ns, dns::Type::soa, dns::Type::ds}, question.type) > 0) {
    return std::nullopt;
  }
  std::optional<cache::Entry> alias =
      request_.known_to(look_up).cache.find({question.name, dns::Type::cname}, request_.now());
  return alias && alias->answer.has(dns::Type::cname) ? std::optional(std::move(alias->answer))
                                                      : std::nullopt;
}

/// Many names can be aliases of one that fails, or need the same keys, so such a failure is cached.
Task<Step> Iterator::descend_unless_failed(LookUp& look_up, const dns::Question& question) {
  const cache::RecordCache& cache = request_.known_to(look_up).cache;
  using NeededBy = cache::RecordCache::NeededBy;
  const NeededBy needed_by = look_up.is_for_trust ? NeededBy::zone : NeededBy::name;
  if (auto cached = cache.find_failure(question, request_.now(), needed_by)) co_return std::move(*cached);
  Step step = co_await descend(look_up, question);
  if (!step && request_.is_conclusive(look_up)) {
    cache.store(question, step.error(), request_.now(), needed_by);
  }
  co_return step;
}

Task<Step> Iterator::descend(LookUp& look_up, const dns::Question& question) {
  const dns::Name goal = name_held_by_zone(question);
  std::optional<Delegation> zone = request_.cuts.closest(goal);
  DoubtedCuts doubted(request_.cuts);
  look_up.probes = 0;
  while (zone) {
    finder_.add_known_addresses(*zone);
    validation_.prepare(look_up, *zone, question);
    upstream::Conclusion asked = co_await ask_minimally(look_up, *zone, question);
    std::optional<Failure> bogus;
    if (look_up.is_checked) bogus = co_await validation_.validate(look_up, *zone, question, asked);
    if (bogus) co_return std::move(*bogus);
    if (!asked.reply) {
      Failure failure = asker_.failure_of(look_up, *zone, question.name);
      if (!may_have_moved(*zone, failure) || !request_.is_conclusive(look_up)) {
        co_return doubted.first_or(std::move(failure));
      }
      doubted.add(zone->zone, std::move(failure));
      zone = request_.cuts.closest(zone->zone.parent());
      look_up.probes = 0;  // Or the parent would be shown several labels at once.
    } else if (auto* partial = std::get_if<PartialAnswer>(&*asked.reply)) {
      doubted.settle(nullptr);
      apply_min_ttl(question, asked, partial->answer);
      learn_answer(question, *partial, *zone, cache_for(look_up, *zone).with_rtt(asked.rtt), request_.cuts,
                   request_.now());
      finder_.find_own_servers(*zone, partial->own_servers);
      co_return std::move(*partial);
    } else {
      auto& referral = std::get<upstream::Referral>(*asked.reply);
      doubted.settle(&referral.child);
      std::optional<Failure> lack;
      if (referral.child.lacks_all_glue()) {
        lack = asker_.failure_of(look_up, *zone, question.name);
        co_await asker_.ask_for_glue(look_up, *zone, referral.child);
      }
      if (!learn_referral(*zone, referral, asked.server)) co_return std::move(lack.value());
      if (look_up.ends_at_glue && has_glue_for(referral.child, question.name)) co_return PartialAnswer();
      zone = std::move(referral.child);
    }
  }
  co_return Failure{.kind = Failure::Kind::no_route, .name = goal};
}

/// Keys that outlast their TTL would break a zone's rollover.
void Iterator::apply_min_ttl(const dns::Question& question, const upstream::Conclusion& asked,
                             Answer& answer) const {
  if (request_.settings.min_ttl == 0s || dns::is_of_trust_chain(question.type) || asked.is_unconfirmed) {
    return;
  }
  prolong(answer, request_.settings.min_ttl, request_.runtime.wall_clock());
}

/// False if it cannot be followed.
bool Iterator::learn_referral(const Delegation& parent, upstream::Referral& referral,
                              const Endpoint& server) {
  Delegation& child = referral.child;
  const bool can_be_followed = !child.lacks_all_glue();
  child.ttl = std::min(child.ttl, parent.seconds_left());  // Or a revoked zone lives on in its children.
  if (!can_be_followed) child.ttl = std::min(child.ttl, ttl_without_glue);
  // With more queries, the missing glue might have come.
  if (child.count_lacking_glue() > 0 && request_.queries.budget().is_cut_short(request_.now())) child.ttl = 0;
  validation_.note_referral(parent, referral, server);
  request_.cuts.learn(child);
  return can_be_followed;
}

/// What a signed zone gave for a client with CD may be bogus, and must not outlast the repair by long.
cache::RecordCache Iterator::cache_for(const LookUp& look_up, const Delegation& zone) const {
  const bool is_for_cd = zone.is_signed && !look_up.is_checked && look_up.depth() == 0;
  return is_for_cd ? request_.known.cache.for_at_most(life_under_cd) : request_.known_to(look_up).cache;
}

Task<upstream::Conclusion> Iterator::ask_minimally(LookUp& look_up, Delegation& zone,
                                                   const dns::Question& question) {
  // Broken servers drop, reject or deny a name that only has children, and then the full name settles it.
  // But at the top silence can only be loss, which must not give the name away.
  ZoneAsker::Terms terms = ZoneAsker::terms_for(look_up);
  ZoneAsker::Terms probing = terms;
  probing.is_minimised = true;
  probing.is_dispensable = !is_public_top(zone);
  const size_t total = request_.settings.minimise && !zone.is_forwarded() ? question.name.label_count() : 0;
  for (size_t labels = zone.zone.label_count(); labels < total;) {
    labels += labels_to_add(look_up.probes++, total - labels);
    if (labels >= total) break;
    const dns::Question probe{question.name.suffix(labels), dns::Type::ns};
    if (is_known_to_be_no_cut(probe.name, zone)) continue;

    const Instant start = request_.now();
    upstream::Conclusion probed = co_await asker_.ask(look_up, zone, probe, probing);
    const bool may_be_loss = probed.reply ? probed.is_unconfirmed : !request_.queries.has_rejected(zone);
    if (may_be_loss && !probing.is_dispensable) co_return upstream::Conclusion();
    if (!probed.reply) {
      terms.waited = request_.now() - start;
      break;
    }
    const auto* partial = std::get_if<upstream::PartialAnswer>(&*probed.reply);
    if (partial == nullptr) co_return probed;
    if (partial->answer.rcode != dns::Rcode::no_error) {
      const bool is_settled = co_await validation_.denies_full_name(look_up, zone, question, probe, probed);
      if (is_settled) co_return probed;
      break;
    }
    if (partial->answer.sets.empty()) {
      learn_answer({probe.name, probed.type}, *partial, zone, request_.known.cache, request_.cuts,
                   request_.now());
    }
    if (partial->answer.has(dns::Type::ns)) {
      validation_.expect_unreferred_zone(look_up, partial->answer.sets.back());
    }
  }
  co_return co_await asker_.ask(look_up, zone, question, terms);
}

/// Cuts seldom appear, so below the top a denial still counts for as long after its TTL as a delegation may
/// last. At worst a zone hears a whole name in its own new child.
bool Iterator::is_known_to_be_no_cut(const dns::Name& name, const Delegation& zone) const {
  const Duration grace = std::chrono::seconds(is_public_top(zone) ? 0 : limits::ttl);
  return std::ranges::any_of(std::array{dns::Type::ns, dns::Type::a}, [&](dns::Type type) {
    const auto known = request_.known.cache.find({name, type}, request_.now(), grace);
    if (!known || known->answer.rcode != dns::Rcode::no_error || !known->answer.sets.empty()) return false;
    // The top of a zone may well have no address.
    return type == dns::Type::ns || known->answer.authority.at(0).name != name;
  });
}

Task<> Iterator::prime() {
  const dns::Question question{dns::Name(), dns::Type::ns};
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  Delegation hints = request_.cuts.closest(question.name).value();
  validation_.prepare(look_up, hints, question);
  const ZoneAsker::Terms terms;
  const upstream::Conclusion asked = co_await asker_.ask(look_up, hints, question, terms);
  const auto* partial = asked.reply ? std::get_if<PartialAnswer>(&*asked.reply) : nullptr;
  if (partial == nullptr || partial->own_servers.empty()) co_return;
  learn_answer(question, *partial, hints, request_.known.cache, request_.cuts, request_.now());
  request_.cuts.learn({.zone = question.name,
                       .servers = partial->own_servers,
                       .ttl = partial->answer.lifetime(question.type)});
}

Task<> Iterator::find_server(dns::Question question) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp nobody({}, nullptr, *cancellation);
  const Glue glue = question.type == dns::Type::a ? Glue::will_do : Glue::is_not_enough;
  co_await finder_.addresses_of(nobody, std::move(question), glue);
}

Task<> Iterator::doubt_cut(dns::Name zone) {
  const dns::Question question{std::move(zone), dns::Type::ds};
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  const Step step = co_await descend_unless_failed(look_up, question);
  if (step) request_.known.cache.erase_cut(question.name, request_.now() - age_of_doubt);
}

Failure failure_of(const AliasChain& chain, const ZoneCuts& cuts) {
  ServerFailure culprit{.cause = {.kind = Cause::Kind::bad_alias, .target = chain.next().name}};
  size_t seen = 0;
  for (const dns::RRset& set : chain.answer().sets) {
    if (set.type == dns::Type::cname && seen++ <= limits::aliases) culprit.cause.owner = set.name;
  }
  const Delegation zone = cuts.closest(culprit.cause.owner).value_or(Delegation());
  if (!zone.servers.empty()) {
    const NameServer& server = zone.servers.front();
    culprit.server = server.name;
    if (!server.endpoints.empty()) culprit.address = server.endpoints.front().address;
  }
  const bool is_loop = chain.state() == AliasChain::State::looping;
  return {.kind = is_loop ? Failure::Kind::alias_loop : Failure::Kind::too_many_aliases,
          .zone = zone.zone,
          .name = chain.question().name,
          .servers = {std::move(culprit)}};
}

}  // namespace rootwalk::resolve
