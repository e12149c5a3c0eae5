#include "policy/local_zones.h"

#include <algorithm>

#include <fmt/format.h>

#include "policy/own_answers.h"

namespace rootwalk::policy {
namespace {

using dns::known_name;
using dns::Record;

constexpr uint32_t local_ttl = 10800;
/// A name that it denies may be a device's in a minute.
constexpr uint32_t local_domain_ttl = 60;

std::vector<std::string> empty_reverse_zones() {
  std::vector<std::string> zones;
  for (const char* prefix :
       {"10", "168.192", "0", "254.169", "2.0.192", "100.51.198", "113.0.203", "255.255.255.255"}) {
    zones.push_back(fmt::format("{}.in-addr.arpa", prefix));
  }
  for (int second = 16; second <= 31; ++second) zones.push_back(fmt::format("{}.172.in-addr.arpa", second));
  for (int second = 64; second <= 127; ++second) {
    zones.push_back(fmt::format("{}.100.in-addr.arpa", second));  // RFC 7793
  }
  for (const char* prefix : {"d.f", "8.e.f", "9.e.f", "a.e.f", "b.e.f", "8.b.d.0.1.0.0.2"}) {
    zones.push_back(fmt::format("{}.ip6.arpa", prefix));
  }
  zones.push_back(dns::Name::reverse_of(IpAddress()).to_string());
  return zones;
}

Answer answer_of(const zone::Finding<Record>& finding) {
  dns::Message reply;
  zone::fill_reply(finding, reply);
  if (finding.outcome == zone::Outcome::delegated) reply.authorities.clear();
  return Answer::from_reply(reply);
}

}  // namespace

bool LocalData::is_in_a_zone(const dns::Name& name) const {
  const zone::RecordZone* zone = zones.closest(name);
  return zone != nullptr && zone->node(to_lower(name.wire())) != nullptr;
}

LocalZones::LocalZones(const Settings& settings, LocalData own)
    : own_(std::move(own)), routes_(settings.routes) {
  const IpAddress ipv4 = IpAddress::parse("127.0.0.1").value();
  const IpAddress ipv6 = IpAddress::parse("::1").value();
  const dns::Name localhost = known_name("localhost");
  const dns::Name below = known_name("*.localhost");
  add("localhost",
      {Record::of_address(localhost, local_ttl, ipv4), Record::of_address(localhost, local_ttl, ipv6),
       Record::of_address(below, local_ttl, ipv4), Record::of_address(below, local_ttl, ipv6)});
  // Also RFC 7686, 8375, 9462 and 9665.
  for (const char* origin : {"invalid", "onion", "home.arpa", "resolver.arpa", "service.arpa"}) add(origin);
  if (own_.domain) add(*own_.domain, {}, local_domain_ttl);
  if (settings.follow_loopback_glue) return;

  const auto pointer = [&](const IpAddress& address) {
    return Record::of_target(dns::Name::reverse_of(address), dns::Type::ptr, local_ttl, localhost);
  };
  add("127.in-addr.arpa", {pointer(ipv4)});
  add(dns::Name::reverse_of(ipv6).to_string(), {pointer(ipv6)});
  for (const std::string& origin : empty_reverse_zones()) add(origin);
}

void LocalZones::add(std::string_view origin, const dns::Records& records) {
  add(known_name(origin), records, local_ttl);
}

void LocalZones::add(const dns::Name& origin, const dns::Records& records, uint32_t ttl) {
  auto zone = std::make_shared<zone::RecordZone>(origin);
  zone->add(own_soa(origin, ttl));
  zone->add(Record::of_target(origin, dns::Type::ns, ttl, origin));
  for (const Record& record : records) zone->add(record);
  built_in_.put(std::move(zone));
  if (std::ranges::count(top_levels_, origin.suffix(1)) == 0) top_levels_.push_back(origin.suffix(1));
}

/// A client that validates needs the parent's proof that such a zone is unsigned (RFC 8375 section 4).
bool LocalZones::is_for_public_parent(const dns::Question& question) const {
  if (question.type != dns::Type::ds || !question.name.is_within(arpa_) || question.name == discovery_zone_) {
    return false;
  }
  const zone::RecordZone* zone = built_in_.closest(question.name);
  return zone != nullptr && zone->origin() == question.name &&
         own_.zones.closest(question.name.parent()) == nullptr;
}

std::optional<Answer> LocalZones::answer(const dns::Question& question) const {
  if (is_for_public_parent(question)) return std::nullopt;
  std::optional<Answer> answer = from_hosts(question);
  if (answer) return answer;
  const zone::RecordZone* zone = own_.zones.closest(question.name);
  answer = zone != nullptr ? from_own_zone(*zone, question) : from_built_in_zone(question);
  // NXDOMAIN would deny the hosts below it too (RFC 8020).
  for (const Hosts* hosts : {own_.hosts.get(), own_.devices.get()}) {
    if (answer && answer->sets.empty() && hosts != nullptr && hosts->leads_to_a_host(question.name)) {
      answer->rcode = dns::Rcode::no_error;
    }
  }
  return answer;
}

std::optional<Answer> LocalZones::from_hosts(const dns::Question& question) const {
  std::optional<Answer> answer = own_.hosts ? own_.hosts->answer(question) : std::nullopt;
  if (!answer && own_.devices) answer = from_devices(question);
  if (!answer && own_.hosts) answer = own_.hosts->answer_by_wildcard(question);
  return answer;
}

/// A device chooses its own name, and must not take that of a zone or of a record in one.
std::optional<Answer> LocalZones::from_devices(const dns::Question& question) const {
  std::optional<Answer> answer = own_.devices->answer(question);
  const Delegation* route = answer ? route_below_root(question.name) : nullptr;
  const bool is_a_zone =
      route != nullptr && route->zone == question.name && route->zone.parent() == own_.domain;
  return answer && (is_a_zone || own_.is_in_a_zone(question.name)) ? std::nullopt : answer;
}

const Delegation* LocalZones::route_below_root(const dns::Name& name) const {
  const Delegation* route = routes_.closest_to(name);
  return route != nullptr && !route->zone.is_root() ? route : nullptr;
}

/// What the zone delegates is looked up like any other name.
std::optional<Answer> LocalZones::from_own_zone(const zone::RecordZone& zone,
                                                const dns::Question& question) const {
  const Delegation* route = route_below_root(question.name);
  if (route != nullptr && !zone.origin().is_within(route->zone)) return std::nullopt;
  const auto finding = own_.zones.look_up(question.name, question.type);
  if (finding.outcome == zone::Outcome::delegated && finding.values.empty()) return std::nullopt;
  return answer_of(finding);
}

std::optional<Answer> LocalZones::from_built_in_zone(const dns::Question& question) const {
  if (std::ranges::none_of(top_levels_, [&](const dns::Name& top) { return question.name.is_within(top); }) ||
      route_below_root(question.name) != nullptr) {
    return std::nullopt;
  }
  const auto finding = built_in_.look_up(question.name, question.type);
  if (finding.zone == nullptr) return std::nullopt;
  Answer answer = answer_of(finding);
  // That this resolver announces no encrypted counterpart is said with NODATA (RFC 9462 section 4).
  if (question.name.is_within(discovery_zone_)) answer.rcode = dns::Rcode::no_error;
  return answer;
}

}  // namespace rootwalk::policy
