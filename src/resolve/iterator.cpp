#include "resolve/iterator.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::resolve {
namespace {

using Round = upstream::Upstream::Round;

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

bool revisits(const Answer& chain, const dns::Name& name) {
  return std::ranges::any_of(chain.records, [&](const dns::Record& record) {
    return record.type == dns::Type::cname && record.name == name;
  });
}

}  // namespace

/// It blames the zone of the alias that was one too many, so that it reads alike cached or not.
Failure Iterator::alias_failure(const dns::Question& question, const Answer& chain,
                                const std::optional<dns::Name>& next) const {
  const bool is_loop = next && revisits(chain, *next);
  dns::Name culprit = question.name;
  size_t seen = 0;
  for (const dns::Record& record : chain.records) {
    if (record.type == dns::Type::cname && seen++ <= limits::aliases) culprit = record.name;
  }
  const Delegation zone = cuts_.closest(culprit).value_or(Delegation());
  const std::string servers = zone.servers.empty() ? "a server" : zone.servers.front().describe(zone.zone);
  return {Failure::Code::other,
          fmt::format("zone {}: {} gives a CNAME for {}, and the aliases from {} {}", zone.zone.to_string(),
                      servers, culprit.to_string(), question.name.to_string(),
                      is_loop ? "loop at " + next->to_string()
                              : fmt::format("are over the limit of {}", limits::aliases))};
}

Task<Outcome> Iterator::resolve(dns::Question question, Start start) {
  if (depth_ == 0) upstream_.set_client_question(question);
  Answer chain;
  dns::Question current = question;
  while (true) {
    const bool is_first = chain.records.empty();
    Step step = co_await take_step(current, start, !is_first);
    if (!step) co_return step.error();
    std::ranges::move(step->answer.records, std::back_inserter(chain.records));
    chain.rcode = step->answer.rcode;
    chain.authority = std::move(step->answer.authority);

    const auto& next = step->continues_at;
    if (chain.alias_count() > limits::aliases || (next && revisits(chain, *next))) {
      co_return alias_failure(question, chain, next);
    }
    if (!next) {
      if (chain.alias_count() > 1) dns::remove_duplicates(chain.records);  // One DNAME can serve twice.
      if (!is_first) context_.cache.store(question, chain, context_.runtime.now());
      co_return chain;
    }
    current.name = *next;
  }
}

Task<Iterator::Step> Iterator::take_step(const dns::Question& question, Start start, bool follows_alias) {
  if (auto local = local_answer(question)) co_return upstream::PartialAnswer{std::move(*local)};
  if (auto known = start == Start::from_cache ? recall(question) : std::nullopt) co_return std::move(*known);
  // Many names can be aliases of one that fails. The failure of a server's name is not held, since
  // it may only be that of a cycle which another start avoids.
  const bool holds_failure = follows_alias && depth_ == 0;
  if (auto held =
          holds_failure ? context_.cache.find_failure(question, context_.runtime.now()) : std::nullopt) {
    co_return std::move(*held);
  }
  Step step = co_await descend(question);
  if (!step && holds_failure && !upstream_.exhaustion()) {
    context_.cache.store(question, step.error(), context_.runtime.now());
  }
  co_return step;
}

std::optional<Answer> Iterator::local_answer(const dns::Question& question) const {
  return context_.local_zones != nullptr ? context_.local_zones->answer(question) : std::nullopt;
}

/// No server's word on a local name counts, wherever an alias leads.
void Iterator::stop_at_local_name(upstream::PartialAnswer& partial) const {
  dns::Records& records = partial.answer.records;
  for (auto record = records.begin(); record != records.end() && record + 1 != records.end(); ++record) {
    if (record->type != dns::Type::cname || !local_answer({record->target().value()})) continue;
    partial.continues_at = record->target();
    records.erase(record + 1, records.end());
    return;
  }
}

std::optional<upstream::PartialAnswer> Iterator::recall(const dns::Question& question) const {
  const Instant now = context_.runtime.now();
  if (auto answer = context_.cache.find_answer(question, now))
    return upstream::PartialAnswer{std::move(*answer)};
  // A zone may wrongly have an alias at its top. It must not hide what the zone is made of.
  const dns::Type type = question.type;
  if (type == dns::Type::ns || type == dns::Type::soa || type == dns::Type::ds || type == dns::Type::any) {
    return std::nullopt;
  }
  auto alias = context_.cache.find_answer({question.name, dns::Type::cname}, now);
  if (!alias || !alias->has(dns::Type::cname)) return std::nullopt;
  auto target = alias->records.back().target();
  return upstream::PartialAnswer{std::move(*alias), std::move(target)};
}

void Iterator::remember(const dns::Question& question, const upstream::PartialAnswer& partial,
                        const Delegation& zone) {
  const Instant now = context_.runtime.now();
  cuts_.add_own_servers(zone, partial.own_servers);
  if (!partial.continues_at) context_.cache.store(question, partial.answer, now);

  Answer link;  // A CNAME, behind the DNAME that it came from.
  for (const dns::Record& record : partial.answer.records) {
    if (record.type != dns::Type::cname && record.type != dns::Type::dname) break;
    link.records.push_back(record);
    if (record.type == dns::Type::dname) continue;
    if (record.name != zone.zone) context_.cache.store({record.name, dns::Type::cname}, link, now);
    link.records.clear();
  }
}

Task<Iterator::Step> Iterator::descend(const dns::Question& question) {
  const dns::Name goal = name_to_find(question);
  std::optional<Delegation> zone = cuts_.closest(goal);
  if (!zone) {
    co_return Failure{Failure::Code::no_reachable_authority,
                      "no --root, --forward or --stub covers " + goal.to_string()};
  }
  probes_ = 0;
  while (true) {
    std::optional<upstream::ReplyKind> kind = co_await ask_minimally(*zone, question);
    if (!kind) {
      if (zone->age < age_of_doubt || upstream_.exhaustion()) co_return failure_of(*zone);
      cuts_.forget(zone->zone);
      zone = cuts_.closest(zone->zone.parent());
    } else if (auto* partial = std::get_if<upstream::PartialAnswer>(&*kind)) {
      stop_at_local_name(*partial);
      remember(question, *partial, *zone);
      co_return std::move(*partial);
    } else {
      auto& child = std::get<Delegation>(*kind);
      child.ttl = std::min(child.ttl, zone->seconds_left());  // Or a revoked zone lives on in its children.
      zone = std::move(child);
      cuts_.learn(*zone);
    }
  }
}

Task<std::optional<upstream::ReplyKind>> Iterator::ask_minimally(Delegation& zone,
                                                                 const dns::Question& question) {
  const bool minimise = context_.settings.minimise && zone.source != Delegation::Source::forwarder;
  add_cached_addresses(zone);
  const size_t total = question.name.label_count();
  for (size_t labels = zone.zone.label_count(); minimise && labels < total;) {
    labels += labels_to_add(probes_++, total - labels);
    if (labels >= total) break;
    const dns::Question probe{question.name.suffix(labels), upstream_.probe_type(zone)};
    const auto known = context_.cache.find_answer(probe, context_.runtime.now());
    if (known && known->rcode == dns::Rcode::no_error && known->records.empty()) continue;

    std::optional<upstream::ReplyKind> kind = co_await ask_zone(zone, probe, Round::first);
    if (kind && std::holds_alternative<Delegation>(*kind)) co_return kind;
    // Broken servers deny names that only have children, or fail on NS. The full name settles it.
    if (!kind) break;
    const upstream::PartialAnswer& partial = std::get<upstream::PartialAnswer>(*kind);
    if (partial.answer.rcode != dns::Rcode::no_error) break;
    if (partial.answer.records.empty()) remember(probe, partial, zone);
  }
  co_return co_await ask_zone(zone, question, Round::second);
}

Task<std::optional<upstream::ReplyKind>> Iterator::ask_zone(Delegation& zone, const dns::Question& question,
                                                            Round last_round) {
  // A question that gets no second round is a probe, and two failures make it not worth more time.
  for (size_t tries_left = last_round == Round::first ? 2 : SIZE_MAX;
       tries_left > 0 && !upstream_.exhaustion();) {
    auto choice = upstream_.choose(zone, question, Round::first);
    if (!choice || choice->is_poor) {
      const bool found_more = co_await find_more_addresses(zone, !choice);
      if (found_more) continue;
    }
    if (!choice && last_round == Round::second) choice = upstream_.choose(zone, question, Round::second);
    if (!choice || upstream_.exhaustion()) break;
    --tries_left;
    std::optional<upstream::ReplyKind> kind =
        co_await upstream_.consult(zone, std::move(*choice), question, depth_);
    if (kind) co_return kind;
  }
  co_return std::nullopt;
}

Task<> Iterator::prime() {
  const dns::Question question{dns::Name(), dns::Type::ns};
  Delegation hints = cuts_.closest(question.name).value();
  const std::optional<upstream::ReplyKind> kind = co_await ask_zone(hints, question, Round::second);
  const auto* partial = kind ? std::get_if<upstream::PartialAnswer>(&*kind) : nullptr;
  if (partial == nullptr || partial->own_servers.empty()) co_return;
  remember(question, *partial, hints);
  cuts_.learn({.zone = question.name,
               .servers = partial->own_servers,
               .ttl = partial->answer.lifetime(question.type)});
}

Task<Outcome> look_up_uncached(Runtime& runtime, const Settings& settings, dns::Question question,
                               trace::Walk& walk, Instant deadline, const policy::LocalZones* local_zones) {
  cache::Cache nothing(0);
  upstream::ServerStats stats;
  Iterator iterator({runtime, settings, nothing, stats, local_zones}, walk, deadline);
  co_return co_await iterator.resolve(std::move(question));
}

}  // namespace rootwalk::resolve
