#include "policy/local_zones.h"

#include <algorithm>

#include <fmt/format.h>

namespace rootwalk::policy {
namespace {

using dns::known_name;
using dns::Record;

constexpr uint32_t local_ttl = 10800;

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

}  // namespace

LocalZones::LocalZones(const Settings& settings) : settings_(settings) {
  const IpAddress ipv4 = IpAddress::parse("127.0.0.1").value();
  const IpAddress ipv6 = IpAddress::parse("::1").value();
  const dns::Name localhost = known_name("localhost");
  const dns::Name below = known_name("*.localhost");
  add("localhost",
      {Record::of_address(localhost, local_ttl, ipv4), Record::of_address(localhost, local_ttl, ipv6),
       Record::of_address(below, local_ttl, ipv4), Record::of_address(below, local_ttl, ipv6)});
  // Also RFC 7686, 8375, 9462 and 9665.
  for (const char* origin : {"invalid", "onion", "home.arpa", "resolver.arpa", "service.arpa"}) add(origin);
  if (settings.follow_loopback_glue) return;

  const auto pointer = [&](const IpAddress& address) {
    return Record::of_target(dns::Name::reverse_of(address), dns::Type::ptr, local_ttl, localhost);
  };
  add("127.in-addr.arpa", {pointer(ipv4)});
  add(dns::Name::reverse_of(ipv6).to_string(), {pointer(ipv6)});
  for (const std::string& origin : empty_reverse_zones()) add(origin);
}

void LocalZones::add(std::string_view origin, const dns::Records& records) {
  const dns::Name name = known_name(origin);
  auto zone = std::make_shared<zone::RecordZone>(name);
  zone->add(Record::of_soa(name, local_ttl,
                           {name, known_name("nobody.invalid"), 1, 3600, 1200, 604800, local_ttl}));
  zone->add(Record::of_target(name, dns::Type::ns, local_ttl, name));
  for (const Record& record : records) zone->add(record);
  zones_.put(std::move(zone));
  if (std::ranges::count(top_levels_, name.suffix(1)) == 0) top_levels_.push_back(name.suffix(1));
}

std::optional<Answer> LocalZones::answer(const dns::Question& question) const {
  if (std::ranges::none_of(top_levels_, [&](const dns::Name& top) { return question.name.is_within(top); })) {
    return std::nullopt;
  }
  const Delegation* route = settings_.route_for(question.name);
  if (route != nullptr && !route->zone.is_root()) return std::nullopt;
  const auto finding = zones_.look_up(question.name, question.type);
  if (finding.zone == nullptr) return std::nullopt;
  dns::Message reply;
  zone::fill_reply(finding, reply);
  // That this resolver has no encrypted counterpart is said with NODATA (RFC 9462 section 4).
  if (question.name.is_within(discovery_zone_)) reply.header.rcode = dns::Rcode::no_error;
  return Answer::from_reply(reply);
}

}  // namespace rootwalk::policy
