#include "app/root_setup.h"

#include <fmt/format.h>

#include <algorithm>

#include "resolve/root_hints.h"
#include "sharif/walk.h"

namespace rootwalk::app {

RootSetup::RootSetup(ResolverOptions options) : options_(std::move(options)) {
  if (!options_.lab) return;
  if (!options_.roots.empty()) throw UsageError("--lab brings its own root: leave out --root");
  lab_ = std::make_unique<lab::Lab>(
      options_.lab->empty() ? lab::bundled_lab() : std::filesystem::path(*options_.lab), 0);
  options_.roots = {lab_->root().address.to_string()};
  options_.upstream_port = lab_->root().port;
  // Whatever an edited zone says, a lab stays offline.
  std::erase_if(options_.only_upstream.ranges, [&](const Cidr& range) { return !range.is_loopback(); });
  if (options_.only_upstream.ranges.empty()) options_.only_upstream = AddressSet::loopback();
}

IpAddress RootSetup::only_root() const {
  if (options_.roots.size() != 1) {
    throw UsageError("the sharif profile starts from one root: pass --root IP, or --lab");
  }
  const auto root = IpAddress::parse(options_.roots.front());
  if (!root) throw UsageError("--root: " + quote(options_.roots.front()) + " is not an IP address");
  return *root;
}

Settings RootSetup::standard_settings() const {
  Settings settings{
      .upstream_port = options_.upstream_port, .timeout = options_.timeout, .minimise = options_.minimise};
  const auto add = [&](const dns::Name& zone, Delegation::Source source, NameServer server) {
    auto route = std::ranges::find(settings.routes, zone, &Delegation::zone);
    if (route == settings.routes.end()) {
      route = settings.routes.insert(route, {.zone = zone, .source = source});
    }
    if (route->source != source) {
      throw UsageError(fmt::format("{} cannot be both forwarded and walked", zone.to_absolute()));
    }
    const bool is_local = std::ranges::any_of(server.endpoints, &IpAddress::is_local, &Endpoint::address);
    settings.follow_loopback_glue |= is_local && zone.is_root() && source == Delegation::Source::configured;
    route->servers.push_back(std::move(server));
  };

  for (const auto& [zone, server, source] : options_.routes) {
    add(zone, source, {zone, {{server.address, server.port != 0 ? server.port : options_.upstream_port}}});
  }
  const bool is_root_routed = settings.route_for({}) != nullptr;
  for (const std::string& root : options_.roots) {
    const auto servers = resolve::load_root_hints(root, options_.upstream_port);
    if (!servers) throw UsageError("--root: " + servers.error().message);
    if (is_root_routed) continue;
    for (const NameServer& server : *servers) add({}, Delegation::Source::configured, server);
  }
  if (settings.routes.empty()) {
    throw UsageError(
        "there is no default root: pass --root iana for the internet, --root IP, --root HINTS-FILE, or "
        "--lab");
  }
  return settings;
}

Settings RootSetup::settings_for(Profile profile) const {
  if (profile == Profile::standard) return standard_settings();
  if (!options_.routes.empty()) throw UsageError("--forward and --stub belong to the standard profile");
  return sharif::settings_for(only_root(), options_.upstream_port, options_.timeout);
}

}  // namespace rootwalk::app
