// The part of Iterator that finds the addresses of servers named without glue.

#include <algorithm>

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {
namespace {

std::vector<Endpoint> endpoints_in(const Answer& answer, uint16_t port) {
  std::vector<Endpoint> endpoints;
  for (const IpAddress& address : answer.addresses()) {
    if (endpoints.size() < limits::addresses_per_name) endpoints.push_back({address, port});
  }
  return endpoints;
}

}  // namespace

/// Empty if the cache does not know, as opposed to knowing of none.
std::optional<std::vector<Endpoint>> Iterator::cached_addresses(const dns::Question& question) const {
  AliasChain cached(question);
  cached.extend_from(known_, runtime_.now());
  if (cached.state() != AliasChain::State::complete) return std::nullopt;
  return endpoints_in(cached.answer(), settings_.upstream_port);
}

/// For each family, a server's own data if that is cached, or else its glue in another delegation. Under the
/// Sharif rules only its own data counts.
void Iterator::add_known_addresses(Delegation& zone) const {
  for (NameServer& server : zone.servers) {
    if (!server.endpoints.empty()) continue;
    const auto ipv4 = cached_addresses({server.name, dns::Type::a});
    const auto ipv6 = cached_addresses({server.name, dns::Type::aaaa});
    if (!settings_.is_serial() && !(ipv4 && ipv6)) server.endpoints = cuts_.glue_for(server.name);
    std::erase_if(server.endpoints,
                  [&](const Endpoint& glue) { return (glue.address.is_v4() ? ipv4 : ipv6).has_value(); });
    if (ipv4) add_endpoints(server, *ipv4);
    if (ipv6) add_endpoints(server, *ipv6);
  }
}

/// A parent's glue may still work where the zone's own data does not.
bool Iterator::add_glue(Delegation& zone) const {
  bool has_added = false;
  for (NameServer& server : zone.servers) {
    if (!server.name.is_within(zone.zone)) has_added |= add_endpoints(server, cuts_.glue_for(server.name));
  }
  return has_added;
}

const ServerAddresses* Iterator::known_addresses(const LookUp& look_up, const dns::Question& question) const {
  const ServerAddresses* answered = find_addresses(answered_, question);
  return answered != nullptr ? answered : look_up.find_failed(question);
}

/// One that is running beside this one is run again, since waiting for it could deadlock. Their queries
/// are shared.
bool Iterator::is_worth_looking_up(const LookUp& look_up, const dns::Question& question) {
  if (look_up.depth() >= limits::nested_look_ups || look_up.is_part_of(question)) {
    has_left_one_out_ = true;
    return false;
  }
  return !reason_to_stop(look_up);
}

Task<std::vector<Endpoint>> Iterator::addresses_of(LookUp& look_up, dns::Question question, Glue glue) {
  if (const ServerAddresses* known = known_addresses(look_up, question)) co_return known->endpoints;
  if (!is_worth_looking_up(look_up, question)) co_return std::vector<Endpoint>();
  std::optional<Failure> held = known_.cache.find_failure(question, runtime_.now(), NeededBy::zone);
  if (held && held->kind == Failure::Kind::servers_failed && !cached_addresses(question)) {
    note_failed_look_up(look_up, question, std::move(*held));
    co_return std::vector<Endpoint>();
  }
  if (!upstream_.budget().charge_server_look_up()) co_return std::vector<Endpoint>();
  const Outcome outcome = co_await resolve_for(&look_up, question, glue);
  if (!outcome) {
    note_failed_look_up(look_up, question, outcome.error());
    co_return std::vector<Endpoint>();
  }
  const bool has_ended_at_glue = glue == Glue::will_do && outcome->sets.empty() && outcome->authority.empty();
  std::vector<Endpoint> found =
      has_ended_at_glue ? cuts_.glue_for(question.name) : endpoints_in(*outcome, settings_.upstream_port);
  if (!found.empty()) upstream_.budget().address_queries()->note_found(question.name);
  if (has_ended_at_glue && !found.empty()) co_return found;
  const bool exists = outcome->rcode != dns::Rcode::name_error;
  answered_.push_back(
      {question, std::move(found), exists ? Cause::Kind::no_address : Cause::Kind::no_such_name});
  co_return answered_.back().endpoints;
}

void Iterator::note_failed_look_up(LookUp& look_up, const dns::Question& question, Failure failure) {
  if (failure.kind == Failure::Kind::cancelled) return;
  if (!has_left_one_out_ && is_conclusive(look_up)) {
    known_.cache.store(question, failure, runtime_.now(), NeededBy::zone);
  }
  look_up.add_failed(
      {question, {}, Cause::Kind::look_up_failed, std::make_shared<Failure>(std::move(failure))});
}

}  // namespace rootwalk::resolve
