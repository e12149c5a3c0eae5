#include "cli/resolver_options.h"

#include "cli/values.h"
#include "dnssec/anchor_files.h"

namespace rootwalk::cli {

namespace {

std::optional<app::RouteOption> parse_route(std::string_view text, Delegation::Source source) {
  constexpr std::string_view scheme = "tls://";
  const size_t equals = text.rfind('=');
  const auto zone = dns::Name::parse(text.substr(0, equals));
  if (equals == std::string_view::npos || !zone) return std::nullopt;
  std::string_view address = text.substr(equals + 1);
  std::optional<dns::Name> tls_name;
  if (const size_t hash = address.find('#'); address.starts_with(scheme) && hash != std::string_view::npos) {
    const auto name = dns::Name::parse(address.substr(hash + 1));
    if (!name || name->is_root() || source != Delegation::Source::forwarder) return std::nullopt;
    tls_name = *name;
    address = address.substr(scheme.size(), hash - scheme.size());
  }
  const auto server = Endpoint::parse_with_localhost(address, 0);
  return server ? std::optional(app::RouteOption{*zone, *server, source, tls_name}) : std::nullopt;
}

void add_route(CLI::App& command, const std::string& name, Delegation::Source source,
               app::ResolverOptions& options, const std::string& help) {
  const auto read = [&options, source](std::string_view text) {
    const auto route = parse_route(text, source);
    if (route) options.routes.push_back(*route);
    return route.has_value();
  };
  const char* forms = source == Delegation::Source::forwarder
                          ? "ZONE=ADDR, ZONE=ADDR:PORT or ZONE=tls://ADDR[:PORT]#NAME"
                          : "ZONE=ADDR or ZONE=ADDR:PORT";
  repeatable(add_value(command, name, help, forms, read))->type_name("ZONE=ADDR");
}

void add_dnssec_options(CLI::App& command, app::DnssecOptions& options) {
  command.option_defaults()->group("DNSSEC");
  add_choice<std::optional<bool>>(command, "--dnssec", options.is_on, {{"on", true}, {"off", false}},
                                  "Validate (default: on with --root iana, an anchor or a signed lab)");
  add_files(command, "--trust-anchor", options.anchor_files,
            "Trust the DS or DNSKEY records in this file; repeatable");
  const auto add_zone = [&options](const std::string& text) {
    const auto zone = dnssec::parse_insecure_zone(text);
    if (zone) options.insecure.push_back(*zone);
    return static_cast<bool>(zone);
  };
  repeatable(
      add_value(command, "--insecure", "Do not validate this zone; repeatable", "a zone's name", add_zone))
      ->type_name("ZONE");
  add_files(command, "--insecure-file", options.insecure_files,
            "The same for each name in this file, one a line; repeatable");
}

}  // namespace

void add_resolver_options(CLI::App& command, app::ResolverOptions& options) {
  using app::Profile;
  command.option_defaults()->group("Resolving");
  add_choice(command, "--profile", options.profile,
             {{"standard", Profile::standard}, {"sharif", Profile::sharif}},
             "The rules to resolve by (default standard)");
  command.add_flag("--lenient", options.is_lenient,
                   "sharif: ask for A where ANY fails, follow aliases, and look up servers without glue");
  const auto add_root = [&options](const std::string& text) {
    return !options.roots.emplace_back(text).empty();
  };
  repeatable(add_value(command, "--root",
                       "A root server, the built-in hints or a hints file; repeatable. sharif takes one IP",
                       "a root", add_root))
      ->type_name("IP|iana|FILE");
  command.add_flag_callback(
      "--lab", [&options] { options.lab = options.lab.value_or(""); },
      "Run the bundled offline hierarchy, and start from its root");
  const auto set_lab = [&options](const std::string& text) { return !options.lab.emplace(text).empty(); };
  add_value(command, "--lab-dir", "Like --lab, with the hierarchy in this folder", "a path", set_lab)
      ->type_name("PATH");
  add_route(command, "--forward", Delegation::Source::forwarder, options,
            "Ask this resolver about the zone, or over TLS tls://ADDR[:PORT]#NAME; repeatable");
  add_path(command, "--tls-ca", options.tls_authorities,
           "Verify forwarders against these certificates (default: the system's)");
  add_route(command, "--stub", Delegation::Source::configured, options,
            "Start at this authoritative server for the zone; repeatable");
  add_switch(command, "--qname-minimisation", options.minimise,
             "Tell each server no more of a name than it needs (default on); also spelled with z");
  add_switch(command, "--ipv4", options.ipv4, "Ask servers over IPv4 (default on)");
  add_switch(command, "--ipv6", options.ipv6, "Ask servers over IPv6 (default on)");
  add_milliseconds(command, "--timeout", options.timeout,
                   "The longest wait before another try (default 800)");
  add_number(command, "--upstream-port", options.upstream_port, 1, UINT16_MAX,
             "The port of name servers (default 53)");
  add_ranges(command, "--only-upstream", options.only_upstream,
             "Never send to any other address; repeatable");
  add_dnssec_options(command, options.dnssec);
}

}  // namespace rootwalk::cli
