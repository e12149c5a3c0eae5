#include "resolve/iterator.h"

#include <algorithm>

#include "resolve/ranking.h"

namespace rootwalk::resolve {
namespace {

using upstream::PartialAnswer;

/// In place of `age_of_doubt` while a zone's servers are held, and so fail for every name at once.
constexpr Duration age_of_doubt_while_held = 2min;
/// How long a delegation that cannot be followed spares the parent from being asked again, in seconds.
constexpr uint32_t ttl_without_glue = 30;
constexpr uint32_t life_under_cd = 60;

Failure with_rule_of(const AliasChain& chain, Failure failure) {
  failure.rewrite = chain.answer().rewrite;
  return failure;
}

}  // namespace

Task<Outcome> Iterator::resolve(const dns::Question& question, const policy::Filter* filter) {
  AliasChain chain(question, AliasChain::Checking::enabled, filter);
  chain.extend_from(checked_, runtime_.now());
  return complete(std::move(chain), Start::from_cache);
}

Task<Outcome> Iterator::complete(AliasChain chain, Start start) {
  upstream_.set_client_question(chain.question());
  if (anchors_ && chain.checking() == AliasChain::Checking::enabled) {
    return follow_and_validate(std::move(chain), start);
  }
  return follow_aliases(nullptr, std::move(chain), start);
}

Task<Outcome> Iterator::resolve_for(LookUp* parent, const dns::Question& question, Glue glue) {
  AliasChain chain(question);
  chain.extend_from(known_, runtime_.now());
  return follow_aliases(parent, std::move(chain), Start::from_cache, glue);
}

Task<Outcome> Iterator::follow_aliases(LookUp* parent, AliasChain chain, Start start, Glue glue) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(chain.question(), parent, *cancellation);
  look_up.is_checked = validator_ && parent == nullptr;
  const KnownData usable =
      start == Start::from_cache ? known_to(look_up) : KnownData{.local_zones = known_.local_zones};
  while (chain.state() == AliasChain::State::open) {
    const dns::Question next = chain.next();
    const bool is_clients_target = parent == nullptr && !chain.answer().sets.empty();
    look_up.ends_at_glue = glue == Glue::will_do && chain.answer().sets.empty();
    Task<Step> descent = is_clients_target ? descend_unless_held(look_up, next) : descend(look_up, next);
    Step step = co_await descent;
    std::optional<Answer> link = step ? std::optional(std::move(step->answer)) : std::nullopt;
    if (!step && !step.error().trust && !reason_to_stop(look_up)) link = alias_of_another_type(look_up, next);
    if (!link) {
      look_up.pass_failures_up();
      co_return with_rule_of(chain, step.error());
    }
    chain.extend(std::move(*link), usable);
    chain.extend_from(usable, runtime_.now());
  }
  if (chain.state() != AliasChain::State::complete) co_return with_rule_of(chain, failure_of(chain));
  co_return std::move(chain.answer());
}

/// It may be the wrong one for this type, but it is better than a failure.
std::optional<Answer> Iterator::alias_of_another_type(const LookUp& look_up,
                                                      const dns::Question& question) const {
  // A zone may wrongly have an alias at its top. It must not stand for what the zone is made of.
  if (std::ranges::count(std::array{dns::Type::ns, dns::Type::soa, dns::Type::ds}, question.type) > 0) {
    return std::nullopt;
  }
  std::optional<cache::Entry> alias =
      known_to(look_up).cache.find({question.name, dns::Type::cname}, runtime_.now());
  return alias && alias->answer.has(dns::Type::cname) ? std::optional(std::move(alias->answer))
                                                      : std::nullopt;
}

/// Many names can be aliases of one that fails, or need the same keys, so such a failure is held.
Task<Iterator::Step> Iterator::descend_unless_held(LookUp& look_up, const dns::Question& question) {
  const cache::RecordCache& cache = known_to(look_up).cache;
  const NeededBy needed_by = look_up.is_for_trust ? NeededBy::zone : NeededBy::name;
  if (auto held = cache.find_failure(question, runtime_.now(), needed_by)) co_return std::move(*held);
  Step step = co_await descend(look_up, question);
  if (!step && is_conclusive(look_up)) cache.store(question, step.error(), runtime_.now(), needed_by);
  co_return step;
}

Task<Iterator::Step> Iterator::descend(LookUp& look_up, const dns::Question& question) {
  const dns::Name goal = name_held_by_zone(question);
  std::optional<Delegation> zone = cuts_.closest(goal);
  look_up.probes = 0;
  while (zone) {
    add_known_addresses(*zone);
    prepare_for_dnssec(look_up, *zone, question);
    upstream::Conclusion asked = co_await ask_minimally(look_up, *zone, question);
    std::optional<Failure> bogus;
    if (look_up.is_checked) bogus = co_await validate(look_up, *zone, question, asked);
    if (bogus) co_return std::move(*bogus);
    if (!asked.reply) {
      Failure failure = failure_of(look_up, *zone, question.name);
      if (!may_have_moved(*zone, failure) || !is_conclusive(look_up)) co_return failure;
      cuts_.forget(zone->zone);
      zone = cuts_.closest(zone->zone.parent());
      look_up.probes = 0;  // Or the parent would be shown several labels at once.
    } else if (auto* partial = std::get_if<PartialAnswer>(&*asked.reply)) {
      learn_answer(question, *partial, *zone, cache_for(look_up, *zone), cuts_, runtime_.now());
      find_own_servers(*zone, partial->own_servers);
      co_return std::move(*partial);
    } else {
      auto& referral = std::get<upstream::Referral>(*asked.reply);
      if (!learn_referral(*zone, referral, asked.server)) co_return failure_of(look_up, *zone, question.name);
      const NameServer* sought = look_up.ends_at_glue ? referral.child.find(question.name) : nullptr;
      if (sought != nullptr && !sought->endpoints.empty()) co_return PartialAnswer();
      zone = std::move(referral.child);
    }
  }
  co_return Failure{.kind = Failure::Kind::no_route, .name = goal};
}

/// False if it cannot be followed.
bool Iterator::learn_referral(const Delegation& parent, upstream::Referral& referral,
                              const Endpoint& server) {
  Delegation& child = referral.child;
  const bool can_be_followed = !child.lacks_all_glue();
  child.ttl = std::min(child.ttl, parent.seconds_left());  // Or a revoked zone lives on in its children.
  if (!can_be_followed) child.ttl = std::min(child.ttl, ttl_without_glue);
  // With more queries, the missing glue might have come.
  if (child.count_lacking_glue() > 0 && upstream_.budget().is_cut_short(runtime_.now())) child.ttl = 0;
  child.is_signed = child.is_signed && may_vouch_for(parent, child.zone);
  cuts_.learn(child);
  if (validator_) {
    referrals_.push_back({child.zone,
                          std::move(referral.ds),
                          {.zone = parent.zone, .source = parent.source, .is_signed = parent.is_signed},
                          server});
  }
  return can_be_followed;
}

bool Iterator::may_have_moved(const Delegation& zone, const Failure& failure) const {
  return zone.age >= (failure.is_held ? age_of_doubt_while_held : age_of_doubt);
}

std::optional<Failure::Kind> Iterator::reason_to_stop(const LookUp& look_up) const {
  return look_up.is_cancelled() ? Failure::Kind::cancelled : upstream_.exhaustion(runtime_.now());
}

/// Whether its failure may count for other requests. One that follows a spent budget, of any kind, may not.
bool Iterator::is_conclusive(const LookUp& look_up) const {
  return !reason_to_stop(look_up) && !upstream_.budget().is_cut_short(runtime_.now()) &&
         !(validator_ && validator_->is_spent());
}

/// What a signed zone gave for a client with CD may be bogus, and must not outlast the repair by long.
cache::RecordCache Iterator::cache_for(const LookUp& look_up, const Delegation& zone) const {
  const bool is_for_cd = zone.is_signed && !look_up.is_checked && look_up.depth() == 0;
  return is_for_cd ? known_.cache.for_at_most(life_under_cd) : known_to(look_up).cache;
}

Task<> Iterator::prime() {
  const dns::Question question{dns::Name(), dns::Type::ns};
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  Delegation hints = cuts_.closest(question.name).value();
  prepare_for_dnssec(look_up, hints, question);
  const Consultation::Terms terms;
  const upstream::Conclusion asked = co_await ask_zone(look_up, hints, question, terms);
  const auto* partial = asked.reply ? std::get_if<PartialAnswer>(&*asked.reply) : nullptr;
  if (partial == nullptr || partial->own_servers.empty()) co_return;
  learn_answer(question, *partial, hints, known_.cache, cuts_, runtime_.now());
  cuts_.learn({.zone = question.name,
               .servers = partial->own_servers,
               .ttl = partial->answer.lifetime(question.type)});
}

}  // namespace rootwalk::resolve
