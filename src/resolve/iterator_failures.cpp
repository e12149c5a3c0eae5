// The part of Iterator that says why a look-up failed.

#include <algorithm>

#include "model/limits.h"
#include "resolve/iterator.h"

namespace rootwalk::resolve {
namespace {

bool follows_a_limit(const ServerFailure& server) {
  return server.cause.is_for_a_limit() ||
         (server.look_up && std::ranges::any_of(server.look_up->servers, follows_a_limit));
}

}  // namespace

Failure Iterator::failure_of(const LookUp& look_up, const Delegation& zone, const dns::Name& sought) const {
  Failure failure = upstream_.failure_of(zone);
  failure.name = sought;
  // With no address to ask, it is as old as the failures to find one.
  bool is_as_old_as_look_ups = failure.servers.empty();
  std::vector<ServerFailure> lacks;
  for (const NameServer& server : zone.servers) {
    std::optional<ServerFailure> lack = lack_of_address(look_up, zone, server);
    if (!lack) continue;
    if (lack->look_up && is_as_old_as_look_ups) {
      is_as_old_as_look_ups = failure.is_held = lack->look_up->is_held;
      failure.trace_id = lack->look_up->trace_id;
    }
    lacks.push_back(std::move(*lack));
  }
  // Only the first few are listed, and a limit of ours must not hide behind the zone's own faults.
  if (const auto limited = std::ranges::find_if(lacks, follows_a_limit); limited != lacks.end()) {
    std::rotate(lacks.begin(), limited, limited + 1);
  }
  for (ServerFailure& lack : lacks) failure.add(std::move(lack));
  // A spent budget is the whole request's: a server's look-up tells of it only if there is nothing else.
  const auto stop = reason_to_stop(look_up);
  const bool tells_budget = look_up.depth() == 0 || failure.servers.empty();
  if (look_up.is_cancelled() || (stop && tells_budget && failure.kind == Failure::Kind::servers_failed)) {
    failure.kind = stop.value();
  }
  return failure;
}

std::optional<ServerFailure> Iterator::lack_of_address(const LookUp& look_up, const Delegation& zone,
                                                       const NameServer& server) const {
  if (!server.endpoints.empty()) return std::nullopt;
  const auto because = [&](Cause::Kind kind) {
    return ServerFailure{.server = server.name, .cause = {kind}};
  };
  if (zone.lacks_glue(server)) return because(Cause::Kind::no_glue);
  const dns::Question question{server.name, settings_.ipv4 ? dns::Type::a : dns::Type::aaaa};
  if (const ServerAddresses* known = known_addresses(look_up, question)) {
    return ServerFailure{.server = server.name, .cause = {known->absence}, .look_up = known->failure};
  }
  if (look_up.is_part_of(question)) return because(Cause::Kind::cycle);
  if (reason_to_stop(look_up)) return std::nullopt;
  return because(Cause::Kind::look_up_limit);
}

/// It blames the zone of the alias that was one too many, so that it reads alike cached or not.
Failure Iterator::failure_of(const AliasChain& chain) const {
  ServerFailure culprit{.cause = {.kind = Cause::Kind::bad_alias, .target = chain.next().name}};
  size_t seen = 0;
  for (const dns::RecordSet& set : chain.answer().sets) {
    if (set.type == dns::Type::cname && seen++ <= limits::aliases) culprit.cause.owner = set.name;
  }
  if (known_.local_answer({culprit.cause.owner})) culprit.cause.kind = Cause::Kind::local_alias;
  const Delegation zone = cuts_.closest(culprit.cause.owner).value_or(Delegation());
  if (!zone.servers.empty()) {
    const NameServer& server = zone.servers.front();
    culprit.server = server.name;
    if (!server.endpoints.empty()) culprit.address = server.endpoints.front().address;
  }
  const bool is_loop = chain.state() == AliasChain::State::looping;
  return {.kind = is_loop ? Failure::Kind::alias_loop : Failure::Kind::too_many_aliases,
          .zone = zone.zone,
          .name = chain.question().name,
          .servers = {std::move(culprit)},
          .trace_id = upstream_.trace_id()};
}

}  // namespace rootwalk::resolve
