#include "model/failure.h"

#include <algorithm>

#include "model/trust_text.h"

namespace rootwalk {
namespace {

size_t count_with_nested(const Failure& failure) {
  size_t count = failure.servers.size();
  for (const ServerFailure& server : failure.servers) {
    if (server.look_up) count += count_with_nested(*server.look_up);
  }
  return count;
}

}  // namespace

Failure Failure::of(TrustFault fault) {
  Failure failure{.kind = Kind::bogus, .zone = fault.zone, .name = fault.owner};
  failure.trust = std::make_shared<const TrustFault>(std::move(fault));
  return failure;
}

void Failure::add(ServerFailure server) {
  constexpr size_t max_listed = 4;
  constexpr size_t max_with_nested = 12;
  if (servers.size() < max_listed && count_with_nested(*this) < max_with_nested) {
    servers.push_back(std::move(server));
  } else {
    ++unlisted;
  }
}

bool Cause::lies_with_this_host() const {
  return is_for_a_limit() || kind == Kind::family_off || is(NetError::no_route) || is(NetError::forbidden) ||
         is(NetError::exhausted) || is(NetError::cancelled) || is(NetError::stopping);
}

bool Failure::is_about_dates() const {
  if (kind == Kind::bogus) return trust->is_about_dates();
  return std::ranges::any_of(servers, [](const ServerFailure& each) {
    return each.cause.is(NetError::certificate_expired) || each.cause.is(NetError::certificate_not_yet_valid);
  });
}

bool Failure::is_a_servers_fault() const {
  if (network) return false;
  if (kind == Kind::bogus) return party_at_fault(*trust) != Party::resolver;
  if (kind != Kind::servers_failed && kind != Kind::out_of_time) return false;
  return std::ranges::any_of(servers, [](const ServerFailure& each) {
    return each.look_up ? each.look_up->is_a_servers_fault() : !each.cause.lies_with_this_host();
  });
}

std::optional<dns::Name> Failure::zone_to_audit() const {
  const bool is_configured = kind != Kind::bogus && !servers.empty() && servers.front().server == zone;
  return !zone.is_root() && !is_configured && is_a_servers_fault() ? std::optional(zone) : std::nullopt;
}

}  // namespace rootwalk
