#include "support/random_hierarchy.h"

#include <fmt/format.h>

namespace rootwalk::test {

RandomHierarchy::RandomHierarchy(uint32_t seed, FakeInternet& net) : generator_(seed), zones_(1) {
  for (size_t count = 3 + below(6); zones_.size() <= count;) {
    const size_t parent = below(zones_.size());
    // Some cuts are two labels down, past an empty non-terminal.
    const std::string labels = fmt::format("z{}{}", zones_.size(), below(4) == 0 ? ".gap" : "");
    zones_.push_back({*dns::Name::parse(labels, zones_[parent].origin), parent});
  }
  for (size_t index = 1; index < zones_.size(); ++index) {
    for (size_t servers = 1 + below(3); servers > 0; --servers) add_server(index);
  }
  for (Zone& zone : zones_) add_hosts(zone);

  net.serve("1.0.0.1", ".", zones_[0].text);
  for (const Host& host : hosts_) {
    const Zone& zone = zones_[host.zone];
    if (host.works) {
      net.serve(host.address.to_string(), zone.origin.to_absolute(), zone.text);
    } else if (const size_t fault = below(4); fault > 1) {
      net.quirk(host.address.to_string(), {});  // It has no zone, and refuses.
    } else if (fault == 1) {
      net.runtime.faults[host.address] = NetError::unreachable;
    }
  }
  find_reachable_zones();
}

void RandomHierarchy::add_server(size_t index) {
  Zone& zone = zones_[index];
  const size_t home = below(2) == 0 ? index : below(zones_.size());
  const size_t number = ++server_names_;
  const dns::Name name = *dns::Name::parse(fmt::format("ns{}", number), zones_[home].origin);
  const std::string listing = fmt::format("{} NS {}\n", zone.origin.to_absolute(), name.to_absolute());
  zone.text += listing;
  zones_[zone.parent].text += listing;
  const bool is_inside = name.is_within(zone.origin);
  if (!is_inside && below(10) == 0) return;  // The name does not exist.

  const Host host{name, ip(fmt::format("2.0.0.{}", number)), index, below(5) > 0,
                  is_inside || home == zone.parent};
  const std::string address = fmt::format("{} A {}\n", name.to_absolute(), host.address.to_string());
  zones_[home].text += address;
  if (is_inside) zones_[zone.parent].text += address;
  hosts_.push_back(host);
}

void RandomHierarchy::add_hosts(Zone& zone) {
  for (int host = 0; host < 4; ++host) {
    const size_t ttl = below(3) * 40;
    if (below(2) == 0) {
      zone.text += fmt::format("h{} {} CNAME {}\n", host, ttl, random_name().to_absolute());
    } else {
      zone.text += fmt::format("h{0} {1} A 9.0.{0}.{2}\nh{0} {1} A 9.1.0.1\n", host, ttl, below(256));
    }
  }
  zone.text += "deep.er.h9 TXT deep\n*.wild TXT wild\n";
  zone.data.put(make_zone(zone.origin.to_absolute(), zone.text));
}

dns::Name RandomHierarchy::random_name() {
  constexpr std::array hosts{"h0", "h1", "h2", "h3", "h0", "h1", "none", "er.h9", "deep.er.h9", "a.b.wild"};
  const char* host = hosts.at(below(hosts.size()));
  return *dns::Name::parse(host, zones_[below(zones_.size())].origin);
}

dns::Question RandomHierarchy::random_question() {
  constexpr std::array types{dns::Type::a, dns::Type::a, dns::Type::txt, dns::Type::cname, dns::Type::ns};
  const dns::Type type = types.at(below(types.size()));
  return {below(8) == 0 && !hosts_.empty() ? hosts_[below(hosts_.size())].name : random_name(), type};
}

size_t RandomHierarchy::zone_of(const dns::Name& name) const {
  size_t index = zones_.size() - 1;  // Children come after their parents.
  while (!name.is_within(zones_[index].origin)) --index;
  return index;
}

bool RandomHierarchy::has_working_server(size_t index) const {
  return std::ranges::any_of(hosts_, [&](const Host& host) {
    return host.zone == index && host.works && (host.has_glue || reachable_.contains(zone_of(host.name)));
  });
}

void RandomHierarchy::find_reachable_zones() {
  for (size_t round = 0; round < zones_.size(); ++round) {
    for (size_t index = 1; index < zones_.size(); ++index) {
      if (reachable_.contains(zones_[index].parent) && has_working_server(index)) reachable_.insert(index);
    }
  }
}

std::optional<RandomHierarchy::Expected> RandomHierarchy::walk(dns::Question question) const {
  Expected expected;
  for (std::set<std::string> seen; seen.insert(question.name.to_string()).second;) {
    const size_t index = zone_of(question.name);
    if (!reachable_.contains(index)) return std::nullopt;
    const zone::RecordCatalog& data = zones_[index].data;
    const auto alias = data.look_up(question.name, dns::Type::cname).values;
    const bool follows_alias = !alias.empty() && question.type != dns::Type::cname;
    dns::Message reply;
    zone::fill_reply(data.look_up(question.name, follows_alias ? dns::Type::cname : question.type), reply);
    for (std::string& text : texts(reply.answers)) expected.records.push_back(std::move(text));
    expected.rcode = reply.header.rcode;
    if (!follows_alias) return expected;
    question.name = reply.answers.front().target().value();
  }
  return std::nullopt;
}

}  // namespace rootwalk::test
