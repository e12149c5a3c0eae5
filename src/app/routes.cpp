#include "app/routes.h"

#include "resolve/root_hints.h"

namespace rootwalk::app {
namespace {

/// As it stands so far. It has another source if it was there before.
Delegation route_of(const Settings& settings, const dns::Name& zone, Delegation::Source source) {
  const Delegation* known = settings.routes.closest_to(zone);
  return known != nullptr && known->zone == zone ? *known : Delegation{.zone = zone, .source = source};
}

void add_server(Settings& settings, Delegation route, NameServer server) {
  const bool is_local = std::ranges::any_of(server.endpoints, &IpAddress::is_local, &Endpoint::address);
  settings.follow_loopback_glue |= is_local && route.zone.is_root() && !route.is_forwarded();
  route.servers.push_back(std::move(server));
  settings.routes.put(std::move(route));
}

void add_root(Settings& settings, NameServer server) {
  add_server(settings, route_of(settings, {}, Delegation::Source::configured), std::move(server));
}

Result<Done> add_option(Settings& settings, const RouteOption& option) {
  const auto& [zone, server, source, tls_name] = option;
  const uint16_t usual_port = settings.usual_port(tls_name.has_value());
  const Endpoint endpoint{server.address, server.port != 0 ? server.port : usual_port};
  Delegation route = route_of(settings, zone, source);
  if (route.source != source) return Error{zone.to_absolute() + " cannot be both forwarded and walked"};
  if (!route.servers.empty() && route.is_encrypted != tls_name.has_value()) {
    return Error{zone.to_absolute() + " cannot be forwarded both over TLS and in clear"};
  }
  route.is_encrypted = tls_name.has_value();
  add_server(settings, std::move(route),
             {zone, {endpoint}, tls_name ? std::make_shared<dns::Name>(*tls_name) : nullptr});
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
  return settings;
}

Settings with_lab_root(Settings settings, const Endpoint& root) {
  settings.upstream_port = root.port;
  const Routes without_ports = settings.routes;
  for (Delegation route : without_ports.all()) {
    for (NameServer& server : route.servers) {
      Endpoint& only = server.endpoints.front();
      if (only.port == 0) only.port = root.port;
    }
    settings.routes.put(std::move(route));
  }
  if (settings.routes.closest_to({}) == nullptr) add_root(settings, {{}, {root}});
  return settings;
}

}  // namespace rootwalk::app
