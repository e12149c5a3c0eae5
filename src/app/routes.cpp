#include "app/routes.h"

#include "resolve/root_hints.h"

namespace rootwalk::app {
namespace {

/// Gives the zone's route, which has another source if it was there before.
Delegation& add_route(Settings& settings, const dns::Name& zone, Delegation::Source source,
                      NameServer server) {
  auto route = std::ranges::find(settings.routes, zone, &Delegation::zone);
  if (route == settings.routes.end()) route = settings.routes.insert(route, {.zone = zone, .source = source});
  const bool is_local = std::ranges::any_of(server.endpoints, &IpAddress::is_local, &Endpoint::address);
  settings.follow_loopback_glue |= is_local && zone.is_root() && source == Delegation::Source::configured;
  route->servers.push_back(std::move(server));
  return *route;
}

Result<Done> add_option(Settings& settings, const RouteOption& option) {
  const auto& [zone, server, source, tls_name] = option;
  const uint16_t usual_port = settings.usual_port(tls_name.has_value());
  const Endpoint endpoint{server.address, server.port != 0 ? server.port : usual_port};
  Delegation& route =
      add_route(settings, zone, source,
                {zone, {endpoint}, tls_name ? std::make_shared<dns::Name>(*tls_name) : nullptr});
  if (route.source != source) return Error{zone.to_absolute() + " cannot be both forwarded and walked"};
  if (route.servers.size() > 1 && route.is_encrypted != tls_name.has_value()) {
    return Error{zone.to_absolute() + " cannot be forwarded both over TLS and in clear"};
  }
  route.is_encrypted = tls_name.has_value();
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
  Settings settings{.upstream_port = port,
                    .timeout = options.timeout,
                    .minimise = options.minimise,
                    .ipv4 = options.ipv4,
                    .ipv6 = options.ipv6};
  for (const RouteOption& option : options.routes) {
    if (const auto added = add_option(settings, option); !added) return added.error();
  }
  const bool is_root_routed = settings.route_for({}) != nullptr;
  for (const std::string& root : options.roots) {
    const auto servers = resolve::load_root_hints(root, port);
    if (!servers) return Error{"--root: " + servers.error().message};
    if (is_root_routed) continue;
    for (const NameServer& server : *servers) add_route(settings, {}, Delegation::Source::configured, server);
  }
  for (const Delegation& route : settings.routes) {
    if (can_be_reached(route, settings)) continue;
    return Error{std::string(options.ipv4 ? "--ipv6" : "--ipv4") + " off leaves no server to ask about " +
                 (route.zone.is_root() ? "the root" : route.zone.to_string())};
  }
  return settings;
}

Settings with_lab_root(Settings settings, const Endpoint& root) {
  settings.upstream_port = root.port;
  for (Delegation& route : settings.routes) {
    for (NameServer& server : route.servers) {
      Endpoint& only = server.endpoints.front();
      if (only.port == 0) only.port = root.port;
    }
  }
  if (settings.route_for({}) == nullptr) {
    add_route(settings, {}, Delegation::Source::configured, {{}, {root}});
  }
  return settings;
}

}  // namespace rootwalk::app
