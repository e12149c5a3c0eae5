#include "resolve/server_finder.h"

#include <algorithm>

#include "model/limits.h"

namespace rootwalk::resolve {

/// Empty if the cache does not know, as opposed to knowing of none.
std::optional<std::vector<Endpoint>> ServerFinder::cached_addresses(const dns::Question& question) const {
  AliasChain cached(question);
  cached.extend_from(request_.known, request_.now());
  if (cached.state() != AliasChain::State::complete) return std::nullopt;
  return endpoints_in(cached.answer(), request_.settings.upstream_port);
}

/// For each family, a server's own data if that is cached, or else its glue in another delegation. Under the
/// Sharif rules only its own data counts.
void ServerFinder::add_known_addresses(Delegation& zone) const {
  for (NameServer& server : zone.servers) {
    if (!server.endpoints.empty()) continue;
    const auto ipv4 = cached_addresses({server.name, dns::Type::a});
    const auto ipv6 = cached_addresses({server.name, dns::Type::aaaa});
    if (!request_.settings.is_serial() && !(ipv4 && ipv6)) {
      server.endpoints = request_.cuts.glue_for(server.name);
    }
    std::erase_if(server.endpoints,
                  [&](const Endpoint& glue) { return (glue.address.is_v4() ? ipv4 : ipv6).has_value(); });
    if (ipv4) add_endpoints(server, *ipv4);
    if (ipv6) add_endpoints(server, *ipv6);
  }
}

/// A parent's glue may still work where the zone's own data does not.
bool ServerFinder::add_glue(Delegation& zone) const {
  bool has_added = false;
  for (NameServer& server : zone.servers) {
    if (!server.name.is_within(zone.zone)) {
      has_added |= add_endpoints(server, request_.cuts.glue_for(server.name));
    }
  }
  return has_added;
}

/// For the Sharif rules, where nothing overlaps.
Task<bool> ServerFinder::add_one_more_address(LookUp& look_up, Delegation& zone, bool is_last_resort) {
  for (const SearchStep& step : plan_search(zone, {dns::Type::a, dns::Type::aaaa})) {
    NameServer& server = zone.servers[step.server];
    if (!is_last_resort && (!server.endpoints.empty() || step.type != dns::Type::a)) co_return false;
    const ServerAddresses* ipv4 = find_addresses(answered_, {server.name, dns::Type::a});
    if (step.type == dns::Type::aaaa && (ipv4 == nullptr || ipv4->absence == Cause::Kind::no_such_name)) {
      continue;
    }
    const dns::Question question{server.name, step.type};
    const std::vector<Endpoint> found = co_await addresses_of(look_up, question, Glue::is_not_enough);
    if (add_endpoints(server, found)) co_return true;
  }
  if (!is_last_resort) co_return false;
  co_return add_glue(zone);
}

const ServerAddresses* ServerFinder::known_addresses(const LookUp& look_up,
                                                     const dns::Question& question) const {
  const ServerAddresses* answered = find_addresses(answered_, question);
  return answered != nullptr ? answered : look_up.find_failed(question);
}

/// One that is running beside this one is run again, since waiting for it could deadlock. Their queries
/// are shared.
bool ServerFinder::is_worth_looking_up(const LookUp& look_up, const dns::Question& question) {
  if (look_up.depth() >= limits::nested_look_ups || look_up.is_part_of(question)) {
    has_left_one_out_ = true;
    return false;
  }
  return !request_.reason_to_stop(look_up);
}

Task<std::vector<Endpoint>> ServerFinder::addresses_of(LookUp& look_up, dns::Question question, Glue glue) {
  if (const ServerAddresses* known = known_addresses(look_up, question)) co_return known->endpoints;
  if (!is_worth_looking_up(look_up, question)) co_return std::vector<Endpoint>();
  std::optional<Failure> cached = request_.known.cache.find_failure(question, request_.now(), NeededBy::zone);
  if (cached && cached->kind == Failure::Kind::servers_failed && !cached_addresses(question)) {
    note_failed_look_up(look_up, question, std::move(*cached));
    co_return std::vector<Endpoint>();
  }
  if (!request_.queries.budget().charge_server_look_up()) co_return std::vector<Endpoint>();
  const Outcome outcome = co_await resolve_(look_up, question, glue);
  if (!outcome) {
    note_failed_look_up(look_up, question, outcome.error());
    co_return std::vector<Endpoint>();
  }
  const bool has_ended_at_glue = glue == Glue::will_do && outcome->sets.empty() && outcome->authority.empty();
  std::vector<Endpoint> found = has_ended_at_glue ? request_.cuts.glue_for(question.name)
                                                  : endpoints_in(*outcome, request_.settings.upstream_port);
  if (!found.empty()) request_.queries.budget().address_queries()->note_found(question.name);
  if (has_ended_at_glue && !found.empty()) co_return found;
  const bool exists = outcome->rcode != dns::Rcode::name_error;
  answered_.push_back(
      {question, std::move(found), exists ? Cause::Kind::no_address : Cause::Kind::no_such_name});
  co_return answered_.back().endpoints;
}

void ServerFinder::note_failed_look_up(LookUp& look_up, const dns::Question& question, Failure failure) {
  if (failure.kind == Failure::Kind::cancelled) return;
  if (!has_left_one_out_ && request_.is_conclusive(look_up)) {
    request_.known.cache.store(question, failure, request_.now(), NeededBy::zone);
  }
  look_up.add_failed(
      {question, {}, Cause::Kind::look_up_failed, std::make_shared<Failure>(std::move(failure))});
}

std::optional<ServerFailure> ServerFinder::lack_of_address(const LookUp& look_up, const Delegation& zone,
                                                           const NameServer& server) const {
  if (!server.endpoints.empty()) return std::nullopt;
  const auto because = [&](Cause::Kind kind) {
    return ServerFailure{.server = server.name, .cause = {kind}};
  };
  if (zone.lacks_glue(server)) return because(Cause::Kind::no_glue);
  const dns::Question question{server.name, request_.settings.first_address_type()};
  if (const ServerAddresses* known = known_addresses(look_up, question)) {
    return ServerFailure{.server = server.name, .cause = {known->absence}, .look_up = known->failure};
  }
  if (look_up.is_part_of(question)) return because(Cause::Kind::cycle);
  if (request_.reason_to_stop(look_up)) return std::nullopt;
  return because(Cause::Kind::look_up_limit);
}

/// A question to the zone has ended. The look-ups that it did not wait for are finished for the cache, and a
/// slow zone gets one more, in case an address that is not known is faster.
void ServerFinder::explore(const Delegation& zone, const upstream::Candidate* winner,
                           const AddressSearch& search) {
  for (const dns::Question& unfinished : search.running()) find_server_in_background(unfinished);
  if (winner == nullptr || zone.source != Delegation::Source::referral) return;
  for (const NameServer& server : zone.servers) {
    if (!server.endpoints.empty() || zone.lacks_glue(server)) continue;
    const dns::Question question{server.name, request_.settings.first_address_type()};
    if (find_if_worth_it(question, upstream::worth_of_unknown_server(*winner))) return;
  }
  const NameServer& fastest = zone.servers[winner->server];
  if (!fastest.name.is_within(zone.zone) && may_have_unknown_ipv6(fastest)) {
    find_if_worth_it({fastest.name, dns::Type::aaaa}, upstream::worth_of_other_family(*winner));
  }
}

/// A server inside the zone that the parent does not list can be looked up only while the zone works.
void ServerFinder::find_own_servers(const Delegation& zone, const std::vector<NameServer>& own) {
  if (!request_.context.find_server_in_background || zone.source != Delegation::Source::referral) return;
  for (const NameServer& server : own) {
    const dns::Question question{server.name, request_.settings.first_address_type()};
    if (server.name.is_within(zone.zone) && zone.find(server.name) == nullptr) {
      find_server_in_background(question);
    }
  }
}

/// Glue brings both families, but a look-up only one.
bool ServerFinder::may_have_unknown_ipv6(const NameServer& server) const {
  return request_.settings.ipv6 &&
         std::ranges::all_of(server.endpoints, &IpAddress::is_v4, &Endpoint::address) &&
         cached_addresses({server.name, dns::Type::a}) &&
         !request_.infra().is_family_down(false, request_.now());
}

bool ServerFinder::find_if_worth_it(const dns::Question& question, Duration worth) {
  const bool is_known =
      cached_addresses(question) || request_.known.cache.find_failure(question, request_.now());
  if (is_known || !request_.infra().spend_on_exploring(worth)) return false;
  find_server_in_background(question);
  return true;
}

void ServerFinder::find_server_in_background(const dns::Question& question) {
  if (background_look_ups_++ >= limits::background_look_ups) return;
  request_.context.find_server_in_background(question, request_.queries.budget().address_queries());
}

}  // namespace rootwalk::resolve
