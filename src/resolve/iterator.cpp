#include "resolve/iterator.h"

#include <algorithm>

namespace rootwalk::resolve {
namespace {

using upstream::PartialAnswer;

/// A delegation this old is fetched again if all its servers fail: they may have moved. A younger
/// one is not, which spares the parent while a zone is down (RFC 4697 section 2.1).
constexpr Duration age_of_doubt = 30s;
/// The same while its servers are held, and so fail for every name at once.
constexpr Duration age_of_doubt_while_held = 2min;
/// How long a delegation that cannot be followed spares the parent from being asked again, in seconds.
constexpr uint32_t ttl_without_glue = 30;

/// DS is held by the parent of its name.
dns::Name name_to_find(const dns::Question& question) {
  return question.type == dns::Type::ds ? question.name.parent() : question.name;
}

/// How many labels the next minimised query reveals: one at first, then more (RFC 9156 section 2.3).
size_t labels_to_add(size_t probes_sent, size_t labels_left) {
  constexpr size_t single_label_probes = 4;
  constexpr size_t max_probes = 10;
  if (probes_sent < single_label_probes) return 1;
  if (probes_sent >= max_probes) return labels_left;
  return std::max<size_t>(1, labels_left / (max_probes - probes_sent));
}

}  // namespace

Task<Outcome> Iterator::complete(AliasChain chain, Start start) {
  upstream_.set_client_question(chain.question());
  return follow_aliases(nullptr, std::move(chain), start);
}

Task<Outcome> Iterator::resolve_for(LookUp* parent, const dns::Question& question) {
  AliasChain chain(question);
  chain.extend_from(known_, runtime_.now());
  return follow_aliases(parent, std::move(chain), Start::from_cache);
}

Task<Outcome> Iterator::follow_aliases(LookUp* parent, AliasChain chain, Start start) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(chain.question(), parent, *cancellation);
  const KnownData usable = start == Start::from_cache ? known_ : KnownData{.local_zones = known_.local_zones};
  while (chain.state() == AliasChain::State::open) {
    const dns::Question next = chain.next();
    const bool is_clients_target = parent == nullptr && !chain.answer().sets.empty();
    Task<Step> descent = is_clients_target ? descend_for_target(look_up, next) : descend(look_up, next);
    Step step = co_await descent;
    if (!step) {
      look_up.pass_failures_up();
      co_return step.error();
    }
    chain.extend(std::move(step->answer));
    chain.extend_from(usable, runtime_.now());
  }
  if (chain.state() != AliasChain::State::complete) co_return failure_of(chain);
  co_return std::move(chain.answer());
}

/// Many names can be aliases of one that fails, so its failure is held.
Task<Iterator::Step> Iterator::descend_for_target(LookUp& look_up, const dns::Question& question) {
  if (auto held = known_.cache.find_failure(question, runtime_.now())) co_return std::move(*held);
  Step step = co_await descend(look_up, question);
  if (!step && !reason_to_stop(look_up)) known_.cache.store(question, step.error(), runtime_.now());
  co_return step;
}

Task<Iterator::Step> Iterator::descend(LookUp& look_up, const dns::Question& question) {
  const dns::Name goal = name_to_find(question);
  std::optional<Delegation> zone = cuts_.closest(goal);
  if (!zone) co_return Failure{.kind = Failure::Kind::no_route, .name = goal};
  look_up.probes = 0;
  while (true) {
    Response response = co_await ask_minimally(look_up, *zone, question);
    if (!response) {
      Failure failure = failure_of(look_up, *zone, question.name);
      if (!may_have_moved(*zone, failure) || reason_to_stop(look_up)) co_return failure;
      cuts_.forget(zone->zone);
      zone = cuts_.closest(zone->zone.parent());
    } else if (auto* partial = std::get_if<PartialAnswer>(&*response)) {
      stop_at_local_name(*partial);
      store(question, *partial, *zone);
      co_return std::move(*partial);
    } else {
      auto& child = std::get<Delegation>(*response);
      child.ttl = std::min(child.ttl, zone->seconds_left());  // Or a revoked zone lives on in its children.
      if (child.lacks_all_glue()) child.ttl = std::min(child.ttl, ttl_without_glue);
      cuts_.learn(child);
      if (child.lacks_all_glue()) co_return failure_of(look_up, *zone, question.name);
      zone = std::move(child);
      look_up.tell_parent_of_referral();
    }
  }
}

bool Iterator::may_have_moved(const Delegation& zone, const Failure& failure) const {
  return zone.age >= (failure.is_held ? age_of_doubt_while_held : age_of_doubt);
}

Task<Iterator::Response> Iterator::ask_minimally(LookUp& look_up, Delegation& zone,
                                                 const dns::Question& question) {
  add_known_addresses(zone);
  const Instant start = runtime_.now();
  const Duration patience = upstream::Pace::usual_patience(settings_);
  // Some servers drop a name that only has children, so silence too leads to the full name. But not at the
  // root or a top-level domain, where it can only be loss.
  const bool may_drop_probes = zone.zone.label_count() > 1;
  const Consultation::Terms probing{look_up.depth(), true, may_drop_probes ? patience / 2 : patience,
                                    may_drop_probes};
  Consultation::Terms terms{.depth = look_up.depth(), .patience = patience};

  const size_t total = settings_.minimise && !zone.is_forwarded() ? question.name.label_count() : 0;
  for (size_t labels = zone.zone.label_count(); labels < total;) {
    labels += labels_to_add(look_up.probes++, total - labels);
    if (labels >= total) break;
    const dns::Question probe{question.name.suffix(labels), dns::Type::ns};
    if (is_known_to_be_no_cut(probe.name)) continue;

    Consultation::Conclusion probed = co_await ask_zone(look_up, zone, probe, probing);
    if (!probed.reply && !probed.was_rejected && !may_drop_probes) co_return std::nullopt;
    if (!probed.reply) {
      terms.patience = std::max(patience / 2, patience - (runtime_.now() - start));
      break;
    }
    const auto* partial = std::get_if<PartialAnswer>(&*probed.reply);
    if (partial == nullptr) co_return std::move(probed.reply);
    // Broken servers deny names that only have children. The full name settles it.
    if (partial->answer.rcode != dns::Rcode::no_error) break;
    if (partial->answer.sets.empty()) store({probe.name, probed.type}, *partial, zone);
  }
  Consultation::Conclusion asked = co_await ask_zone(look_up, zone, question, terms);
  co_return std::move(asked.reply);
}

bool Iterator::is_known_to_be_no_cut(const dns::Name& name) const {
  return std::ranges::any_of(std::array{dns::Type::ns, dns::Type::a}, [&](dns::Type type) {
    const auto known = known_.cache.find({name, type}, runtime_.now());
    if (!known || known->answer.rcode != dns::Rcode::no_error || !known->answer.sets.empty()) return false;
    // The top of a zone may well have no address.
    return type == dns::Type::ns || known->answer.authority.at(0).name != name;
  });
}

std::optional<Failure::Kind> Iterator::reason_to_stop(const LookUp& look_up) const {
  return look_up.is_cancelled() ? Failure::Kind::cancelled : upstream_.exhaustion(runtime_.now());
}

/// No server's word on a local name counts, wherever an alias leads.
void Iterator::stop_at_local_name(PartialAnswer& partial) const {
  dns::RecordSets& sets = partial.answer.sets;
  for (auto set = sets.begin(); set != sets.end() && set + 1 != sets.end(); ++set) {
    if (set->type != dns::Type::cname || !known_.local_answer({set->target()})) continue;
    partial.answer.rcode = dns::Rcode::no_error;
    partial.answer.zone_labels.reset();
    sets.erase(set + 1, sets.end());
    return;
  }
}

void Iterator::store(const dns::Question& question, const PartialAnswer& partial, const Delegation& zone) {
  const Instant now = runtime_.now();
  cuts_.add_own_servers(zone, partial.own_servers);
  known_.cache.store(question, partial.answer, now);
  if (partial.answer.alias_count() > 0) store_each_link(question, partial.answer, zone);
  for (const dns::RecordSet& set : partial.additional) known_.cache.store_additional(set, now);
}

/// Files each alias of a reply, and the data that they led to, under its own name. An alias is followed only
/// for the type that was asked, since load balancers give other types another alias, or none. What nobody
/// asked for replaces nothing (RFC 2181 section 5.4.1).
void Iterator::store_each_link(const dns::Question& question, const Answer& chain, const Delegation& zone) {
  const Instant now = runtime_.now();
  Answer link;
  for (const dns::RecordSet& set : chain.sets) {
    link.sets.push_back(set);
    if (set.type == dns::Type::dname) continue;  // It stays in front of the CNAME that it implies.
    if (&set == &chain.sets.back()) link.zone_labels = chain.zone_labels;
    const bool is_asked = set.name == question.name;
    const auto is_news = [&](dns::Type type) {
      return speaks_for(zone, {set.name, type}) && !known_.cache.find({set.name, type}, now);
    };
    if (!is_asked && is_news(question.type)) known_.cache.store({set.name, question.type}, link, now);
    if (set.type == dns::Type::cname && (is_asked || is_news(set.type))) known_.cache.store_alias(link, now);
    link.sets.clear();
  }
}

/// Whether the zone's word on a name counts unasked. Further down, a cut that we have not seen may lie
/// between.
bool Iterator::speaks_for(const Delegation& zone, const dns::Question& question) const {
  if (zone.is_forwarded()) return true;
  const std::optional<Delegation> closest = cuts_.closest(name_to_find(question));
  return closest && closest->zone == zone.zone && question.name.label_count() <= zone.zone.label_count() + 1;
}

Task<> Iterator::prime() {
  const dns::Question question{dns::Name(), dns::Type::ns};
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  Delegation hints = cuts_.closest(question.name).value();
  const Consultation::Terms terms{.patience = upstream::Pace::usual_patience(settings_)};
  const Consultation::Conclusion asked = co_await ask_zone(look_up, hints, question, terms);
  const auto* partial = asked.reply ? std::get_if<PartialAnswer>(&*asked.reply) : nullptr;
  if (partial == nullptr || partial->own_servers.empty()) co_return;
  store(question, *partial, hints);
  cuts_.learn({.zone = question.name,
               .servers = partial->own_servers,
               .ttl = partial->answer.lifetime(question.type)});
}

}  // namespace rootwalk::resolve
