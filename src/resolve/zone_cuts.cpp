#include "resolve/zone_cuts.h"

#include <algorithm>

#include "model/limits.h"

namespace rootwalk::resolve {

std::optional<Delegation> ZoneCuts::find(const dns::Name& zone) const {
  const auto own = std::ranges::find(learned_, zone, &Delegation::zone);
  return own != learned_.end() ? *own : cache_.find_delegation(zone, runtime_.now());
}

std::optional<Delegation> ZoneCuts::closest(const dns::Name& name) const {
  const Delegation* route = settings_.routes.closest_to(name);
  if (route == nullptr) return std::nullopt;
  if (route->is_forwarded()) return *route;
  for (dns::Name zone = name; zone != route->zone; zone = zone.parent()) {
    if (auto known = find(zone)) return known;
  }
  return route->zone.is_root() ? primed(*route) : *route;
}

/// The hints, joined by the servers that priming found.
Delegation ZoneCuts::primed(const Delegation& hints) const {
  Delegation root = hints;
  for (NameServer& server : find(hints.zone).value_or(Delegation()).servers) {
    std::erase_if(server.endpoints, [&](const Endpoint& endpoint) {
      const auto lists_it = [&](const NameServer& hint) {
        return std::ranges::count(hint.endpoints, endpoint) > 0;
      };
      return (endpoint.address.is_local() && !settings_.follow_loopback_glue) ||
             std::ranges::any_of(hints.servers, lists_it);
    });
    if (!server.endpoints.empty()) root.servers.push_back(std::move(server));
  }
  return root;
}

std::vector<Endpoint> ZoneCuts::glue_for(const dns::Name& server) const {
  for (dns::Name zone = server; !zone.is_root(); zone = zone.parent()) {
    const auto known = find(zone);
    const NameServer* listed = known ? known->find(server) : nullptr;
    if (listed != nullptr && !listed->endpoints.empty()) return listed->endpoints;
  }
  return {};
}

void ZoneCuts::learn(const Delegation& delegation) {
  cache_.store(delegation, runtime_.now());
  learned_.push_back(delegation);
}

void ZoneCuts::add_own_servers(const Delegation& zone, const std::vector<NameServer>& own) {
  const bool adds_nothing =
      std::ranges::all_of(own, [&](const NameServer& server) { return zone.find(server.name) != nullptr; });
  if (adds_nothing || zone.source != Delegation::Source::referral) return;
  const Instant now = runtime_.now();
  auto cached = cache_.find_delegation(zone.zone, now);
  if (!cached) return;
  for (const NameServer& server : own) {
    const bool has_room = cached->servers.size() < limits::names_per_delegation;
    if (has_room && cached->find(server.name) == nullptr) cached->servers.push_back({server.name});
  }
  cache_.store(*cached, now);
}

}  // namespace rootwalk::resolve
