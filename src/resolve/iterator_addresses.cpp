// The part of Iterator that finds the addresses of servers named without glue.

#include <algorithm>

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {
namespace {

/// Adds those that are new, and says whether any were.
bool add_endpoints(NameServer& server, const std::vector<Endpoint>& found) {
  const size_t known = server.endpoints.size();
  for (const Endpoint& endpoint : found) {
    if (std::ranges::count(server.endpoints, endpoint) == 0) server.endpoints.push_back(endpoint);
  }
  return server.endpoints.size() > known;
}

std::vector<Endpoint> endpoints_in(const Answer& answer, uint16_t port) {
  std::vector<Endpoint> endpoints;
  for (const IpAddress& address : answer.addresses()) {
    if (endpoints.size() < limits::addresses_per_name) endpoints.push_back({address, port});
  }
  return endpoints;
}

}  // namespace

void Iterator::add_cached_addresses(Delegation& zone) const {
  for (NameServer& server : zone.servers) {
    if (!server.endpoints.empty()) continue;
    AliasChain cached({server.name, dns::Type::a});
    cached.extend_from(known_, runtime_.now());
    server.endpoints = endpoints_in(cached.answer(), settings_.upstream_port);
  }
}

Task<bool> Iterator::find_more_addresses(LookUp& look_up, Delegation& zone, bool is_last_resort) {
  // Servers without an address come first. Those with one follow, as glue may be out of date.
  for (const dns::Type type : {dns::Type::a, dns::Type::aaaa}) {
    for (const bool has_glue : {false, true}) {
      for (NameServer& server : zone.servers) {
        if (has_glue && !is_last_resort) co_return false;
        if (server.endpoints.empty() == has_glue || server.name.is_within(zone.zone)) continue;
        const dns::Question question{server.name, type};
        const std::vector<Endpoint> found = co_await addresses_of(look_up, question);
        if (add_endpoints(server, found)) co_return true;
      }
    }
  }
  // A parent's glue may still work where the zone's own data does not.
  bool found_glue = false;
  for (NameServer& server : zone.servers) {
    if (!server.name.is_within(zone.zone)) found_glue |= add_endpoints(server, cuts_.glue_for(server.name));
  }
  co_return found_glue;
}

const ServerAddresses* Iterator::known_addresses(const LookUp& look_up, const dns::Question& question) const {
  const ServerAddresses* answered = find_addresses(answered_, question);
  return answered != nullptr ? answered : look_up.find_failed(question);
}

/// One that is running beside this one is run again, since waiting for it could deadlock. Their queries
/// are shared.
bool Iterator::is_worth_looking_up(const LookUp& look_up, const dns::Question& question) const {
  // Look-ups that the cache answers cost no query, so they have a bound of their own.
  if (look_up.depth() >= limits::nested_look_ups || server_look_ups_ >= limits::queries) return false;
  if (reason_to_stop(look_up) || look_up.is_part_of(question)) return false;
  if (question.type == dns::Type::a) return true;
  const ServerAddresses* ipv4 = find_addresses(answered_, {question.name, dns::Type::a});
  return ipv4 != nullptr && ipv4->absence != Cause::Kind::no_such_name;
}

Task<std::vector<Endpoint>> Iterator::addresses_of(LookUp& look_up, dns::Question question) {
  if (const ServerAddresses* known = known_addresses(look_up, question)) co_return known->endpoints;
  if (!is_worth_looking_up(look_up, question)) co_return std::vector<Endpoint>();
  ++server_look_ups_;
  const Outcome outcome = co_await resolve_for(&look_up, question);
  if (outcome) {
    const bool exists = outcome->rcode != dns::Rcode::name_error;
    answered_.push_back({question, endpoints_in(*outcome, settings_.upstream_port),
                         exists ? Cause::Kind::no_address : Cause::Kind::no_such_name});
    co_return answered_.back().endpoints;
  }
  if (outcome.error().kind != Failure::Kind::cancelled) {
    look_up.add_failed(
        {question, {}, Cause::Kind::look_up_failed, std::make_shared<Failure>(outcome.error())});
  }
  co_return std::vector<Endpoint>();
}

}  // namespace rootwalk::resolve
