#include "resolve/iterator.h"

#include <algorithm>

namespace rootwalk::resolve {
namespace {

using upstream::PartialAnswer;
using upstream::Round;

/// A delegation this old is fetched again if all its servers fail: they may have moved. A younger
/// one is not, which spares the parent while a zone is down (RFC 4697 section 2.1).
constexpr Duration age_of_doubt = 30s;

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

/// Many names can be aliases of one that fails, so its failure is held. That of a server's name is not,
/// since it may only be that of a cycle which another start avoids.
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
      if (zone->age < age_of_doubt || reason_to_stop(look_up)) {
        co_return failure_of(look_up, *zone, question.name);
      }
      cuts_.forget(zone->zone);
      zone = cuts_.closest(zone->zone.parent());
    } else if (auto* partial = std::get_if<PartialAnswer>(&*response)) {
      stop_at_local_name(*partial);
      store(question, *partial, *zone);
      co_return std::move(*partial);
    } else {
      auto& child = std::get<Delegation>(*response);
      child.ttl = std::min(child.ttl, zone->seconds_left());  // Or a revoked zone lives on in its children.
      zone = std::move(child);
      cuts_.learn(*zone);
    }
  }
}

Task<Iterator::Response> Iterator::ask_minimally(LookUp& look_up, Delegation& zone,
                                                 const dns::Question& question) {
  const bool minimise = settings_.minimise && zone.source != Delegation::Source::forwarder;
  add_cached_addresses(zone);
  const size_t total = question.name.label_count();
  for (size_t labels = zone.zone.label_count(); minimise && labels < total;) {
    labels += labels_to_add(look_up.probes++, total - labels);
    if (labels >= total) break;
    const dns::Question probe{question.name.suffix(labels), upstream_.probe_type(zone)};
    const auto known = known_.cache.find(probe, runtime_.now());
    if (known && known->answer.rcode == dns::Rcode::no_error && known->answer.sets.empty()) continue;

    Response response = co_await ask_zone(look_up, zone, probe, Round::first);
    if (response && std::holds_alternative<Delegation>(*response)) co_return response;
    // Broken servers deny names that only have children, or fail on NS. The full name settles it.
    if (!response) break;
    const auto& partial = std::get<PartialAnswer>(*response);
    if (partial.answer.rcode != dns::Rcode::no_error) break;
    if (partial.answer.sets.empty()) store(probe, partial, zone);
  }
  co_return co_await ask_zone(look_up, zone, question, Round::second);
}

Task<Iterator::Response> Iterator::ask_zone(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                            Round last_round) {
  // A question that gets no second round is a probe, and two failures make it not worth more time.
  for (size_t tries_left = last_round == Round::first ? 2 : SIZE_MAX;
       tries_left > 0 && !reason_to_stop(look_up);) {
    auto choice = upstream_.choose(zone, question, Round::first);
    if (!choice || choice->is_poor) {
      const bool found_more = co_await find_more_addresses(look_up, zone, !choice);
      if (found_more) continue;
    }
    if (!choice && last_round == Round::second) choice = upstream_.choose(zone, question, Round::second);
    if (!choice || reason_to_stop(look_up)) break;
    --tries_left;
    Response response = co_await upstream_.consult(zone, std::move(*choice), question, look_up.depth());
    if (response) co_return response;
  }
  co_return std::nullopt;
}

std::optional<Failure::Kind> Iterator::reason_to_stop(const LookUp& look_up) const {
  return look_up.is_cancelled() ? Failure::Kind::cancelled : upstream_.exhaustion();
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

/// Files each alias of a reply, and the data that they led to, under its own name for other questions.
/// What nobody asked for replaces nothing (RFC 2181 section 5.4.1).
void Iterator::store_each_link(const dns::Question& question, const Answer& chain, const Delegation& zone) {
  const Instant now = runtime_.now();
  Answer link;
  for (const dns::RecordSet& set : chain.sets) {
    link.sets.push_back(set);
    if (set.type == dns::Type::dname) continue;  // It stays in front of the CNAME that it implies.
    if (&set == &chain.sets.back()) link.zone_labels = chain.zone_labels;
    const dns::Question own{set.name, set.type};
    const bool is_credible =
        set.name == question.name || (speaks_for(zone, own) && !known_.cache.find(own, now));
    // A zone may wrongly have an alias at its top. It must not hide what the zone is made of.
    const bool is_apex_alias = set.type == dns::Type::cname && set.name == zone.zone;
    if (is_credible && !is_apex_alias) known_.cache.store(own, link, now);
    link.sets.clear();
  }
}

/// Whether the zone's word on a name counts unasked. Further down, a cut that we have not seen may lie
/// between.
bool Iterator::speaks_for(const Delegation& zone, const dns::Question& question) const {
  if (zone.source == Delegation::Source::forwarder) return true;
  const std::optional<Delegation> closest = cuts_.closest(name_to_find(question));
  return closest && closest->zone == zone.zone && question.name.label_count() <= zone.zone.label_count() + 1;
}

Task<> Iterator::prime() {
  const dns::Question question{dns::Name(), dns::Type::ns};
  const Cancellation* cancellation = co_await CurrentCancellation();
  LookUp look_up(question, nullptr, *cancellation);
  Delegation hints = cuts_.closest(question.name).value();
  const Response response = co_await ask_zone(look_up, hints, question, Round::second);
  const auto* partial = response ? std::get_if<PartialAnswer>(&*response) : nullptr;
  if (partial == nullptr || partial->own_servers.empty()) co_return;
  store(question, *partial, hints);
  cuts_.learn({.zone = question.name,
               .servers = partial->own_servers,
               .ttl = partial->answer.lifetime(question.type)});
}

}  // namespace rootwalk::resolve
