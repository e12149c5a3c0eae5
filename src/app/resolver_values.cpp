#include "app/resolver_values.h"

#include <fmt/format.h>

#include "app/zone_options.h"
#include "base/text_file.h"
#include "lab/plan.h"

namespace rootwalk::app::value {
namespace {

/// `ADDR[:PORT]#NAME`
std::optional<RouteOption> parse_tls_server(std::string_view text) {
  const size_t hash = text.find('#');
  const auto server = Endpoint::parse_with_localhost(text.substr(0, hash), 0);
  const auto name = dns::Name::parse(hash != std::string_view::npos ? text.substr(hash + 1) : ".");
  if (!server || !name || name->is_root()) return std::nullopt;
  return RouteOption{.server = *server, .encryption = Encryption{*name}};
}

/// `HOST[:PORT][/PATH][#OTHER]`, where one of the two is an address, and the other is the certificate's name.
Result<std::optional<RouteOption>> parse_https_server(std::string_view text) {
  const size_t hash = std::min(text.find('#'), text.size());
  const size_t slash = std::min(text.find('/'), hash);
  const std::string_view authority = text.substr(0, slash);
  const std::string path(text.substr(slash, hash - slash));
  std::string other(text.substr(std::min(hash + 1, text.size())));
  std::optional<Endpoint> server = Endpoint::parse_with_localhost(authority, 0);
  if (!server) {
    const size_t colon = std::min(authority.find(':'), authority.size());
    if (!IpAddress::parse(other)) {
      return Error{fmt::format("{} is never looked up: give its address behind the URL, as in #192.0.2.1",
                               quote(authority.substr(0, colon)))};
    }
    server =
        Endpoint::parse(fmt::format(fmt::runtime(other.find(':') != std::string::npos ? "[{}]{}" : "{}{}"),
                                    other, authority.substr(colon)),
                        0);
    other = authority.substr(0, colon);
  } else if (other.empty()) {
    other = authority.starts_with("localhost") ? "localhost" : server->address.with_scope(0).to_string();
  }
  const auto name = dns::Name::parse(other.empty() ? "." : other);
  const bool is_sound = server && name && !name->is_root() && other.find('@') == std::string::npos &&
                        std::ranges::all_of(path, [](char c) { return c > ' ' && c <= '~' && c != '{'; });
  if (!is_sound) return std::optional<RouteOption>();
  return std::optional(
      RouteOption{.server = *server, .encryption = Encryption{*name, path.empty() ? "/dns-query" : path}});
}

/// What follows the `=`. The zone is not set.
Result<std::optional<RouteOption>> parse_server(std::string_view text, Delegation::Source source) {
  Result<std::optional<RouteOption>> route = std::optional<RouteOption>();
  if (const auto server = Endpoint::parse_with_localhost(text, 0)) {
    route = std::optional(RouteOption{.server = *server});
  } else if (source == Delegation::Source::forwarder && remove_prefix(text, "tls://")) {
    route = parse_tls_server(text);
  } else if (source == Delegation::Source::forwarder && remove_prefix(text, "https://")) {
    route = parse_https_server(text);
  }
  if (route && *route) (*route)->source = source;
  return route;
}

Result<bool> add_routes(std::string_view text, Delegation::Source source, std::vector<RouteOption>& routes) {
  // dnsmasq has its last slash where we have the `=`.
  const bool is_dnsmasqs = text.starts_with('/') && text.find('=') == std::string_view::npos;
  const size_t end = text.rfind(is_dnsmasqs ? '/' : '=', text.find("https://"));
  if (end == std::string_view::npos) return false;
  const std::string_view subject = trim_blanks(text.substr(0, end + (is_dnsmasqs ? 1 : 0)));
  const std::string_view address = trim_blanks(text.substr(end + 1));
  const Result<std::optional<RouteOption>> server = parse_server(address, source);
  if (!server) return server.error();
  std::optional<RouteOption> route = *server;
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
                              route.encryption ? route.encryption->name.to_string() : "")) +
         (route.encryption ? route.encryption->path : "");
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
  const char* forms =
      source == Delegation::Source::forwarder
          ? "ZONE=ADDR, ZONE=ADDR:PORT, ZONE=tls://ADDR[:PORT]#NAME or ZONE=https://NAME/PATH#ADDR"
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

OptionValue fallbacks(std::vector<RouteOption>& target) {
  OptionValue servers = routes(target, Delegation::Source::forwarder);
  servers.form = "ADDR";
  servers.expected = "ADDR[:PORT], tls://ADDR[:PORT]#NAME or https://NAME/PATH#ADDR";
  servers.store = [add = servers.store](const std::string& text) -> Result<bool> {
    return text.find('=') < text.find("https://") ? false : add(".=" + text);
  };
  return servers;
}

OptionValue addresses(std::vector<IpAddress>& target) {
  return list(target, "IP", "an address", IpAddress::parse_with_scope,
              [](const IpAddress& address) { return address.to_string(); });
}

OptionValue dns64_prefix(std::optional<standard::Dns64>& target) {
  const auto store = [&target](const std::string& text) {
    return (target = standard::Dns64::parse(text)) || as_choice(text) == "off";
  };
  return {.form = "PREFIX|off",
          .expected =
              "an IPv6 prefix of 32, 40, 48, 56, 64 or 96 bits whose ninth byte is 0, such as 64:ff9b::/96",
          .store = store,
          .held = target ? target->prefix().to_string() : "off"};
}

OptionValue text_or_off(std::optional<std::string>& target) {
  // With the longest question and a cookie, it still fits 512 bytes.
  constexpr size_t max_size = 128;
  const auto store = [&target](const std::string& text) {
    target = equals_ignoring_case(text, "off") ? "" : text;
    return !text.empty() && text.size() <= max_size;
  };
  return {.form = "TEXT|off",
          .expected = fmt::format("a text of at most {} bytes, or off", max_size),
          .store = store,
          .held = target > "" ? *target : "off"};
}

OptionValue user_name(std::string& target) {
  return {.form = "NAME",
          .expected = "a user's name",
          .store = [&target](const std::string& text) { return !(target = text).empty(); },
          .held = target.empty() ? "off" : target};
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
