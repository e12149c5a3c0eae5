#include "app/config.h"

#include <fmt/format.h>

#include "app/routes.h"
#include "base/text.h"
#include "cache/redis_store.h"
#include "lab/plan.h"

namespace rootwalk::app {
namespace {

using observe::TracePolicy;

constexpr size_t smallest_useful_cache = 128 << 10;

void require(bool holds, const std::string& complaint) {
  if (!holds) throw UsageError(complaint);
}

Endpoint at(std::string_view address, uint16_t port) { return Endpoint::parse(address, port).value(); }

void check_sharif_root(const ResolverOptions& options) {
  require(options.routes.empty(), "--forward and --stub belong to the standard profile");
  require(options.ipv4 && options.ipv6, "--ipv4 and --ipv6 belong to the standard profile");
  require(!options.dnssec.asks_for_validation(),
          "--dnssec and --trust-anchor belong to the standard profile");
  if (options.lab) return;
  require(options.roots.size() == 1, "the sharif profile starts from one root: pass --root IP, or --lab");
  const std::string& root = options.roots.front();
  require(IpAddress::parse(root).has_value(), "--root: " + quote(root) + " is not an IP address");
}

/// Whatever an edited zone says, a lab stays offline.
AddressSet loopback_part_of(AddressSet set) {
  std::erase_if(set.ranges, [](const Cidr& range) { return !range.is_loopback(); });
  return set.ranges.empty() ? AddressSet::loopback() : set;
}

TraceConfig trace_config_of(const Options& options) {
  constexpr size_t standard_size_limit = 64 << 20;
  if (options.resolver.profile == Profile::standard) {
    return {options.tracing.value_or(TracePolicy::failures), options.trace_folder,
            options.trace_limit.value_or(standard_size_limit)};
  }
  require(options.tracing != TracePolicy::failures, "the sharif profile traces all requests or none");
  return {options.tracing.value_or(TracePolicy::all), options.trace_folder, options.trace_limit};
}

void check_shared_cache(const cache::RedisAddress& address, const ResolverConfig& resolver) {
  require(resolver.profile == Profile::standard, "--shared-cache belongs to the standard profile");
  require(!address.host.empty() || resolver.only_upstream.contains(address.server.address),
          "--shared-cache is outside --only-upstream");
  require(cache::is_built_with_redis(),
          "--shared-cache needs a build with hiredis: run scripts/package.sh, which installs libhiredis-dev");
}

TlsConfig tls_config_of(const TlsOptions& options) {
  const std::vector<Endpoint> none;
  TlsConfig config{options.tls_listen.value_or(none), options.https_listen.value_or(none),
                   options.certificate, options.key};
  require(!config.is_on() || (!config.certificate.empty() && !config.key.empty()),
          "--tls-listen and --https-listen need --tls-cert and --tls-key");
  return config;
}

WebConfig web_config_of(const WebOptions& options) {
  if (!options.listen || options.listen->empty()) return {};
  const Endpoint& port = options.listen->back();
  require(AddressSet::loopback().contains(port.address) || !options.token_file.empty(),
          fmt::format("--web {} is not on loopback, and the page shows who asked what: add --web-token-file",
                      port.to_string()));
  return {port, options.token_file, options.hosts};
}

/// Only `ctl` and the page can read it.
size_t history_size_of(const Options& options, bool has_page) {
  constexpr size_t default_size = 16 << 20;
  const size_t size = options.history_size.value_or(default_size);
  if (size == 0 || (options.control.empty() && !has_page)) return 0;
  const size_t least = options.workers * history::Recorder::min_size;
  require(size >= least || !options.history_size,
          fmt::format("--history needs at least {}K for {}; a size takes a unit, as in 16M", least >> 10,
                      counted(options.workers, "worker", "workers")));
  return size;
}

/// `instead` names what was chosen in place of the standard profile.
void reject_standard_options(const Options& options, const std::string& instead) {
  const policy::PolicyFiles& files = options.policy;
  const std::initializer_list<std::pair<const char*, bool>> absent{
      {"--hosts", files.hosts.empty()},
      {"--local-zone", files.local_zones.empty()},
      {"--block", files.block.empty()},
      {"--unblock", files.unblock.empty()},
      {"--rpz", files.rpz.empty()},
      {"--cache-file", options.cache_file.path.empty()},
      {"--tls-listen", !options.tls.tls_listen || options.tls.tls_listen->empty()},
      {"--https-listen", !options.tls.https_listen || options.tls.https_listen->empty()}};
  for (const auto& [option, is_absent] : absent) {
    require(is_absent, fmt::format("{} belongs to the standard profile{}", option, instead));
  }
}

ResolverRole resolver_role_of(const Options& options) {
  ResolverRole role{make_resolver_config(options.resolver),
                    options.workers,
                    options.cache,
                    options.shared_cache,
                    trace_config_of(options),
                    options.log_folder,
                    options.log_level,
                    options.policy,
                    tls_config_of(options.tls),
                    options.cache_file,
                    options.shared_cache_password_file,
                    options.control,
                    web_config_of(options.web)};
  role.history_size = history_size_of(options, role.web.port.has_value());
  role.resolver.settings.max_waiting_in_doubt = std::max<size_t>(1, options.limits.requests / 4);
  if (role.shared_cache) check_shared_cache(*role.shared_cache, role.resolver);
  require(role.shared_cache || role.shared_cache_password_file.empty(),
          "--shared-cache-password-file needs --shared-cache");
  if (role.resolver.profile == Profile::sharif) reject_standard_options(options, "");
  return role;
}

Tp2Role tp2_role_of(const Options& options) {
  const Tp2Options& tp2 = options.tp2;
  require(!tp2.listen || !tp2.listen->empty(), "--tp2-config needs its port: leave out --tp2-listen off");
  require(options.resolver.roots.empty() && !options.resolver.lab,
          "with --tp2-config the roots come from its ST file: leave out --root and --lab");
  require(!options.shared_cache && options.resolver.routes.empty(),
          "--shared-cache, --forward and --stub belong to the standard profile, not to --tp2-config");
  require(options.resolver.ipv4 && options.resolver.ipv6,
          "--ipv4 and --ipv6 belong to the standard profile, not to --tp2-config");
  require(!options.resolver.dnssec.asks_for_validation(),
          "--dnssec and --trust-anchor belong to the standard profile, not to --tp2-config");
  reject_standard_options(options, ", not to --tp2-config");
  require(!options.resolver.is_lenient, "--lenient belongs to the sharif profile, not to --tp2-config");
  require(options.control.empty(), "--control belongs to a resolver, not to --tp2-config");
  require(!web_config_of(options.web).port, "--web belongs to a resolver, not to --tp2-config");
  return {tp2.config,         options.resolver.timeout,       tp2.is_shy,   !tp2.no_recursion, tp2.framing,
          options.cache.size, options.resolver.only_upstream, tp2.numbering};
}

std::vector<ListenAddress> dns_ports_of(const Options& options, bool is_tp2_server) {
  if (!options.listen && !is_tp2_server) {
    return {{at("127.0.0.1", default_dns_port)}, {at("::1", default_dns_port), true}};
  }
  std::vector<ListenAddress> ports;
  for (const Endpoint& endpoint : options.listen.value_or(std::vector<Endpoint>())) {
    ports.push_back({endpoint});
  }
  return ports;
}

std::optional<ListenAddress> tp2_port_of(const Options& options, bool is_tp2_server) {
  const auto& given = options.tp2.listen;
  if (given) return given->empty() ? std::nullopt : std::optional(ListenAddress{given->back()});
  // Whoever moved only the first port, to run a second resolver, did not ask for this one.
  const bool is_optional = !is_tp2_server && options.listen && !options.listen->empty();
  return ListenAddress{at("127.0.0.1", default_tp2_port), is_optional};
}

}  // namespace

ResolverConfig make_resolver_config(const ResolverOptions& options) {
  require(!options.lab || options.roots.empty(), "--lab brings its own root: leave out --root");
  if (options.profile == Profile::sharif) check_sharif_root(options);
  require(!options.is_lenient || options.profile == Profile::sharif,
          "--lenient belongs to the sharif profile: add --profile sharif");
  require(options.ipv4 || options.ipv6, "--ipv4 and --ipv6 are both off, so no server can be asked");
  require(options.ipv4 || !options.lab, "a lab's servers are on IPv4: leave out --ipv4 off");
  require(
      options.lab || !options.roots.empty() || !options.routes.empty(),
      "there is no default root: pass --root iana for the internet, --root IP, --root HINTS-FILE, or --lab");
  const Result<Settings> settings = settings_of(options);
  if (!settings) throw UsageError(settings.error().message);

  ResolverConfig config{.profile = options.profile,
                        .settings = *settings,
                        .roots = options.roots,
                        .only_upstream = options.only_upstream,
                        .trust = trust_config_of(options)};
  config.settings.is_lenient = options.is_lenient;
  if (std::ranges::any_of(config.settings.routes, &Delegation::is_encrypted)) {
    config.tls_authorities = options.tls_authorities;
  }
  if (options.lab) {
    config.is_bundled_lab = options.lab->empty();
    config.lab = config.is_bundled_lab ? lab::bundled_lab() : std::filesystem::path(*options.lab);
    config.only_upstream = loopback_part_of(options.only_upstream);
  }
  return config;
}

Config make_config(const Options& options) {
  const bool is_tp2_server = !options.tp2.config.empty();
  Config config{.dns_ports = dns_ports_of(options, is_tp2_server),
                .tp2_port = tp2_port_of(options, is_tp2_server),
                .tp2_sections = options.tp2.sections,
                .limits = options.limits};
  if (is_tp2_server) {
    config.role = tp2_role_of(options);
  } else {
    config.role = resolver_role_of(options);
  }
  const auto* resolver = std::get_if<ResolverRole>(&config.role);
  require(!config.dns_ports.empty() || config.tp2_port || (resolver != nullptr && resolver->tls.is_on()),
          "every port is off, so there is nothing to serve");
  if (options.metrics && !options.metrics->empty()) config.metrics = options.metrics->back();
  if (!options.resolver.tls_authorities.empty() &&
      (resolver == nullptr || !resolver->resolver.tls_authorities)) {
    config.warnings.emplace_back("--tls-ca is not used: no --forward is a tls:// address");
  }
  if (options.history_size > 0 && (resolver == nullptr || resolver->history_size == 0)) {
    config.warnings.emplace_back("--history is not used: it needs --control or --web");
  }
  if (const size_t size = options.cache.size; size > 0 && size < smallest_useful_cache) {
    config.warnings.push_back(fmt::format(
        "--cache-size is only {} bytes, which holds next to nothing; a size takes a unit, as in 512M", size));
  }
  return config;
}

}  // namespace rootwalk::app
