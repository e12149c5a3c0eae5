#include "app/routes.h"

#include "resolve/root_hints.h"

namespace rootwalk::app {
namespace {

/// As it stands so far. It has another source if it was there before.
Delegation route_of(const Settings& settings, const dns::Name& zone, Delegation::Source source) {
  const Delegation* known = settings.routes.closest_to(zone);
  return known != nullptr && known->zone == zone ? *known : Delegation{.zone = zone, .source = source};
}

/// Its last server is new.
void put_route(Settings& settings, Delegation route) {
  const bool is_local =
      std::ranges::any_of(route.servers.back().endpoints, &IpAddress::is_local, &Endpoint::address);
  settings.follow_loopback_glue |= is_local && route.zone.is_root() && !route.is_forwarded();
  settings.routes.put(std::move(route));
}

void add_root(Settings& settings, NameServer server) {
  Delegation route = route_of(settings, {}, Delegation::Source::configured);
  route.servers.push_back(std::move(server));
  put_route(settings, std::move(route));
}

/// False if the route's other servers are encrypted and this one is not, or the other way round.
bool add_to_route(Delegation& route, const RouteOption& option, const Settings& settings) {
  NameServer server{
      option.zone, {}, option.encryption ? std::make_shared<Encryption>(*option.encryption) : nullptr};
  const uint16_t port =
      option.server.port != 0 ? option.server.port : settings.usual_port(server.transport());
  server.endpoints.push_back({option.server.address, port});
  if (!route.servers.empty() && route.is_encrypted != option.encryption.has_value()) return false;
  route.is_encrypted = option.encryption.has_value();
  route.servers.push_back(std::move(server));
  return true;
}

Result<Done> add_option(Settings& settings, const RouteOption& option) {
  Delegation route = route_of(settings, option.zone, option.source);
  if (route.source != option.source) {
    return Error{option.zone.to_absolute() + " cannot be both forwarded and walked"};
  }
  if (!add_to_route(route, option, settings)) {
    return Error{option.zone.to_absolute() + " cannot be forwarded both over TLS and in clear"};
  }
  put_route(settings, std::move(route));
  return Done{};
}

Result<Done> add_fallbacks(Settings& settings, const ResolverOptions& options) {
  if (options.fallbacks.empty()) return Done{};
  const bool walks =
      settings.root_route_for({}) != nullptr || (options.lab && settings.routes.closest_to({}) == nullptr);
  if (!walks) {
    return Error{"--fallback stands in for the root servers, so it needs --root, and no --forward for ."};
  }
  Delegation& route = settings.fallback.emplace(Delegation{.source = Delegation::Source::forwarder});
  for (const RouteOption& option : options.fallbacks) {
    if (!add_to_route(route, option, settings)) {
      return Error{"--fallback cannot be both encrypted and in clear"};
    }
  }
  return Done{};
}

bool can_be_reached(const Delegation& route, const Settings& settings) {
  const auto is_usable = [&](const Endpoint& endpoint) { return settings.uses_family_of(endpoint.address); };
  return std::ranges::any_of(route.servers, [&](const NameServer& server) {
    return std::ranges::any_of(server.endpoints, is_usable);
  });
}

}  // namespace

Result<Settings> settings_of(const ResolverOptions& options) {
  const uint16_t port = options.lab ? 0 : options.upstream_port;
  Settings settings{.time_servers = options.time_servers,
                    .upstream_port = port,
                    .timeout = options.timeout,
                    .edns_size = options.edns_size,
                    .min_ttl = options.min_ttl,
                    .max_ttl = options.max_ttl,
                    .minimise = options.minimise,
                    .ipv4 = options.ipv4,
                    .ipv6 = options.ipv6};
  for (const RouteOption& option : options.routes) {
    if (const auto added = add_option(settings, option); !added) return added.error();
  }
  const bool is_root_routed = settings.routes.closest_to({}) != nullptr;
  for (const std::string& root : options.roots) {
    const auto servers = resolve::load_root_hints(root, port);
    if (!servers) return Error{"--root: " + servers.error().message};
    if (is_root_routed) continue;
    for (const NameServer& server : *servers) add_root(settings, server);
  }
  for (const Delegation& route : settings.routes.all()) {
    if (can_be_reached(route, settings)) continue;
    return Error{std::string(options.ipv4 ? "--ipv6" : "--ipv4") + " off leaves no server to ask about " +
                 route.zone.in_words()};
  }
  if (const auto added = add_fallbacks(settings, options); !added) return added.error();
  return settings;
}

Settings with_lab_root(Settings settings, const Endpoint& root) {
  settings.upstream_port = root.port;
  const auto with_port = [&](Delegation route) {
    for (NameServer& server : route.servers) {
      Endpoint& only = server.endpoints.front();
      if (only.port == 0) only.port = root.port;
    }
    return route;
  };
  const Routes without_ports = settings.routes;
  for (const Delegation& route : without_ports.all()) settings.routes.put(with_port(route));
  if (settings.fallback) settings.fallback = with_port(*settings.fallback);
  if (settings.routes.closest_to({}) == nullptr) add_root(settings, {{}, {root}});
  return settings;
}

}  // namespace rootwalk::app
