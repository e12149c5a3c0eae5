#include "standard/related.h"

namespace rootwalk::standard {
namespace {

/// Counted down as a record's is.
uint32_t ttl_left(const Delegation& zone) { return zone.ttl - static_cast<uint32_t>(zone.age / 1s); }

/// Empty if the zone does not list the host with an IPv4 address.
std::optional<dns::RRset> glue_of(const dns::Name& host, const std::optional<Delegation>& zone) {
  const NameServer* server =
      zone && zone->source == Delegation::Source::referral ? zone->find(host) : nullptr;
  if (server == nullptr) return std::nullopt;
  dns::RRset glue{host, dns::Type::a, ttl_left(*zone)};
  for (const Endpoint& endpoint : server->endpoints) {
    if (endpoint.address.is_v4()) glue.rdatas.emplace_back(endpoint.address.bytes());
  }
  return glue.rdatas.empty() ? std::nullopt : std::optional(std::move(glue));
}

}  // namespace

std::optional<dns::RRset> RelatedRecords::best_set(const dns::Question& question) const {
  resolve::AliasChain chain(question);
  const bool takes_any = !needs_validation(question.name);
  chain.extend_from(takes_any && anchors_ ? known_.unchecked() : known_, runtime_.now());
  const dns::RRset* set = dns::find_set(chain.answer().sets, question.name, question.type);
  if (set != nullptr) return *set;
  return takes_any ? known_.cache.find_additional(question, runtime_.now()) : std::nullopt;
}

bool RelatedRecords::needs_validation(dns::Name name) const {
  const dns::RRset* anchor = anchors_ ? anchors_->above(name) : nullptr;
  if (anchor == nullptr) return false;
  for (; name != anchor->name; name = name.parent()) {
    const auto cut = known_.cache.find_cut(name, runtime_.now());
    if (cut && cut->answer.security == dns::Security::insecure) return false;
  }
  return true;
}

std::vector<dns::Question> RelatedRecords::addresses_to_validate(const dns::RRsets& sets) const {
  constexpr size_t most_look_ups = 8;
  std::vector<dns::Question> questions;
  for (const dns::RRset& set : sets) {
    for (const dns::Name& host : dns::hosts_named_in(set)) {
      if (questions.size() < most_look_ups && needs_validation(host)) {
        questions.push_back({host, dns::Type::a});
      }
    }
  }
  return questions;
}

std::optional<dns::Name> RelatedRecords::zone_of(const Answer& answer, const dns::Question& question) const {
  if (!answer.authority.empty()) return answer.authority.front().name;
  const dns::Name& name = answer.sets.empty() ? question.name : answer.sets.back().name;
  if (const auto local = known_.local_answer({name, dns::Type::soa})) {
    const dns::RRsets& sets = local->sets.empty() ? local->authority : local->sets;
    return sets.empty() ? name : sets.front().name;
  }
  return answer.zone_labels ? std::optional(name.suffix(*answer.zone_labels)) : std::nullopt;
}

bool RelatedRecords::is_delegated(const dns::Name& zone) const {
  const Delegation* route = settings_.routes.closest_to(zone);
  return route != nullptr && !route->is_forwarded() && route->zone != zone;
}

std::optional<dns::RRset> RelatedRecords::servers_of(const dns::Name& zone) const {
  const auto cut = is_delegated(zone) && !needs_validation(zone)
                       ? known_.cache.find_delegation(zone, runtime_.now())
                       : std::nullopt;
  if (!cut) return best_set({zone, dns::Type::ns});
  dns::RRset servers{zone, dns::Type::ns, ttl_left(*cut)};
  for (const NameServer& server : cut->servers) servers.rdatas.emplace_back(server.name.wire());
  return servers;
}

void RelatedRecords::add_addresses(const dns::RRset& set, dns::RRsets& related) const {
  constexpr size_t most_that_could_fit = 64;
  const std::optional<Delegation> zone = cuts_.closest(set.name);
  for (const dns::Name& host : dns::hosts_named_in(set)) {
    if (related.size() >= most_that_could_fit) return;
    std::optional<dns::RRset> addresses = best_set({host, dns::Type::a});
    if (!addresses && needs_validation(host)) continue;
    if (!addresses) addresses = glue_of(host, zone);
    if (!addresses) addresses = glue_of(host, cuts_.closest(host));
    if (addresses) related.push_back(std::move(*addresses));
  }
}

}  // namespace rootwalk::standard
