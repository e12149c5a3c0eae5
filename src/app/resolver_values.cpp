#include "app/resolver_values.h"

#include <fmt/format.h>

#include "app/zone_options.h"
#include "base/text_file.h"
#include "lab/plan.h"

namespace rootwalk::app::value {
namespace {

/// What follows the `=`. The zone is not set.
std::optional<RouteOption> parse_server(std::string_view address, Delegation::Source source) {
  constexpr std::string_view scheme = "tls://";
  std::optional<dns::Name> tls_name;
  if (const size_t hash = address.find('#'); address.starts_with(scheme) && hash != std::string_view::npos) {
    const auto name = dns::Name::parse(address.substr(hash + 1));
    if (!name || name->is_root() || source != Delegation::Source::forwarder) return std::nullopt;
    tls_name = *name;
    address = address.substr(scheme.size(), hash - scheme.size());
  }
  const auto server = Endpoint::parse_with_localhost(address, 0);
  return server ? std::optional(RouteOption{{}, *server, source, tls_name}) : std::nullopt;
}

Result<bool> add_routes(std::string_view text, Delegation::Source source, std::vector<RouteOption>& routes) {
  // dnsmasq has its last slash where we have the `=`.
  const bool is_dnsmasqs = text.starts_with('/') && text.find('=') == std::string_view::npos;
  const size_t end = text.rfind(is_dnsmasqs ? '/' : '=');
  if (end == std::string_view::npos) return false;
  const std::string_view subject = trim_blanks(text.substr(0, end + (is_dnsmasqs ? 1 : 0)));
  const std::string_view address = trim_blanks(text.substr(end + 1));
  std::optional<RouteOption> route = parse_server(address, source);
  if (!route) return false;
  const std::optional<Cidr> range =
      subject.find('/') != std::string_view::npos ? Cidr::parse(subject) : std::nullopt;
  const Result<dns::Name> zone = range ? dns::Name() : parse_zone_option(subject, "=" + std::string(address));
  if (!zone) return zone.error();
  for (const dns::Name& each : range ? reverse_zones_of(*range) : std::vector{*zone}) {
    route->zone = each;
    routes.push_back(*route);
  }
  return true;
}

std::string spell_route(const RouteOption& route) {
  return to_lower(fmt::format("{}={}#{}", route.zone.to_string(), route.server.to_string(),
                              route.tls_name ? route.tls_name->to_string() : ""));
}

std::string spell_lab(const std::optional<std::string>& folder) {
  if (!folder) return "off";
  return spell_path(folder->empty() ? lab::bundled_lab() : std::filesystem::path(*folder));
}

}  // namespace

OptionValue roots(std::vector<std::string>& target) {
  return list(target, "IP|iana|FILE", "a root", unless_empty, [](const std::string& root) {
    const auto address = IpAddress::parse(root);
    return address ? address->to_string() : spell_path(root);
  });
}

OptionValue bundled_lab(std::optional<std::string>& target) {
  OptionValue lab = flag(false, [&target](bool is_on) {
    if (is_on && !target) target.emplace();
  });
  lab.held = spell_lab(target);
  return lab;
}

OptionValue lab_folder(std::optional<std::string>& target) {
  return {.form = "PATH",
          .expected = "a path",
          .store = [&target](const std::string& text) { return !target.emplace(text).empty(); },
          .held = spell_lab(target)};
}

OptionValue routes(std::vector<RouteOption>& target, Delegation::Source source) {
  const char* forms = source == Delegation::Source::forwarder
                          ? "ZONE=ADDR, ZONE=ADDR:PORT or ZONE=tls://ADDR[:PORT]#NAME"
                          : "ZONE=ADDR or ZONE=ADDR:PORT";
  std::vector<std::string> held;
  for (const RouteOption& route : target) {
    if (route.source == source) held.push_back(spell_route(route));
  }
  return {.form = "ZONE=ADDR",
          .expected = forms,
          .store = [&target, source](const std::string& text) { return add_routes(text, source, target); },
          .held = spell_set(held),
          .repeats = true};
}

OptionValue zones(std::vector<dns::Name>& target) {
  return list(
      target, "ZONE", "a zone's name", [](const std::string& text) { return parse_zone_option(text); },
      [](const dns::Name& zone) { return to_lower(zone.to_absolute()); });
}

OptionValue redis_url(std::optional<cache::RedisAddress>& target) {
  const auto store = [&target](const std::string& url) -> Result<bool> {
    auto address = cache::RedisAddress::parse(url);
    if (!address) return address.error();
    target = std::move(*address);
    return true;
  };
  return {.form = "URL",
          .store = store,
          .held = target ? fmt::format("{}:{}@{}/{}", target->user, target->password,
                                       to_lower(target->to_string()), target->database)
                         : "off"};
}

OptionValue host_names(std::vector<std::string>& target) {
  const auto parse = [](const std::string& text) {
    const auto name = dns::Name::parse(text);
    return name && text.find_first_of(":/") == std::string::npos ? std::optional(name->to_string())
                                                                 : std::nullopt;
  };
  return list(target, "NAME", "a host name, without a port", parse,
              [](const std::string& name) { return to_lower(name); });
}

}  // namespace rootwalk::app::value
