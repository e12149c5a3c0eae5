#include "standard/inspection.h"

#include "model/limits.h"
#include "standard/resolution.h"
#include "standard/server_survey.h"

namespace rootwalk::standard {
namespace {

/// Its glue, and what has been looked up since.
std::vector<Endpoint> known_endpoints(const NameServer& server, const Delegation& zone,
                                      const resolve::KnownData& known, uint16_t port, Instant now) {
  std::vector<Endpoint> endpoints = server.endpoints;
  if (zone.source != Delegation::Source::referral) return endpoints;
  for (const dns::Type type : {dns::Type::a, dns::Type::aaaa}) {
    resolve::AliasChain chain({server.name, type});
    chain.extend_from(known, now);
    for (const IpAddress& address : chain.answer().addresses()) {
      if (std::ranges::count(endpoints, address, &Endpoint::address) == 0) {
        endpoints.push_back({address, port});
      }
    }
  }
  return endpoints;
}

/// Also by what has expired, since a blocked name's aliases are seldom refreshed.
SharedRewrite rule_met_in_cache(SharedResolverState& state, const Rules& rules, const dns::Question& question,
                                const IpAddress& client, Instant now) {
  Resolution resolution(question, rules, client, Transport::udp);
  while (resolution.is_open() && !resolution.rewrite()) {
    if (resolution.take_own_answers(now)) continue;
    resolve::AliasChain cached = resolution.begin_next();
    cached.extend_from({cache::RecordCache(state.store)}, now, limits::staleness);
    if (!cached.has_answer()) break;
    resolution.take_cached(std::move(cached));
  }
  ServerSurvey survey;
  survey.stop();
  survey.apply(resolution, {cache::RecordCache(state.store), &rules.local_zones}, now);
  return resolution.rewrite();
}

}  // namespace

NameReport report_on_name(SharedResolverState& state, const dns::Name& name, Instant now,
                          const IpAddress& client) {
  const std::shared_ptr<const Rules> rules = state.rules();
  NameReport report{.is_local = rules->local_zones.answer({name}).has_value(),
                    .items = cache::items_of(state.store, name, now, state.policy.grace())};
  if (const auto match = rules->view_of(client).filter.match({name}); match && !report.is_local) {
    report.rule = match->rewrite;
  }
  for (const dns::Type type : {dns::Type::a, dns::Type::aaaa}) {
    const SharedRewrite rule = rule_met_in_cache(state, *rules, {name, type}, client, now);
    if (report.rule || !rule) continue;
    report.rule = *rule;
    report.is_indirect = true;
  }
  return report;
}

std::optional<ZoneReport> report_on_zone(SharedResolverState& state, const Runtime& runtime,
                                         const dns::Name& name) {
  const std::shared_ptr<const Rules> rules = state.rules();
  const resolve::KnownData known{cache::RecordCache(state.store).unchecked(), &rules->local_zones};
  const resolve::ZoneCuts cuts(runtime, rules->settings, known.cache);
  std::optional<Delegation> zone = cuts.closest(name);
  if (!zone) return std::nullopt;
  ZoneReport report{std::move(*zone)};
  for (const NameServer& server : report.zone.servers) {
    auto endpoints =
        known_endpoints(server, report.zone, known, rules->settings.upstream_port, runtime.now());
    if (endpoints.empty()) endpoints = cuts.glue_for(server.name);
    if (endpoints.empty()) report.addresses.push_back({server.name});
    for (const Endpoint& endpoint : endpoints) {
      report.addresses.push_back(
          {server.label(), endpoint, state.servers->report(endpoint, report.zone, runtime.now())});
    }
  }
  return report;
}

size_t flush(SharedResolverState& state, const Runtime& runtime, const cache::FlushScope& scope) {
  const std::optional<ZoneReport> closest = report_on_zone(state, runtime, scope.name);
  const auto is_meant = [&](const Endpoint& server) {
    return scope.takes_names_below ||
           (closest && std::ranges::count(closest->addresses, server, &ZoneReport::Address::endpoint) > 0);
  };
  state.servers->forgive(is_meant, runtime.now());
  // Any of them might deny the name again, and they are cheap to lose.
  state.proofs.clear();
  return cache::flush(state.store, scope);
}

}  // namespace rootwalk::standard
