#include "app/config.h"

#include <fmt/format.h>

#include "app/option_checks.h"
#include "app/routes.h"
#include "base/text.h"
#include "cache/redis_store.h"
#include "home/setup.h"
#include "lab/plan.h"

namespace rootwalk::app {
namespace {

using observe::TracePolicy;

constexpr size_t smallest_useful_cache = 128 << 10;
constexpr size_t default_history_size = 16 << 20;

void require(bool holds, const std::string& complaint) {
  if (!holds) throw UsageError(complaint);
}

Endpoint at(std::string_view address, uint16_t port) { return Endpoint::parse(address, port).value(); }

void check_sharif_root(const ResolverOptions& options) {
  if (options.lab) return;
  require(options.roots.size() == 1, "the sharif profile starts from one root: pass --root IP, or --lab");
  const std::string& root = options.roots.front();
  require(IpAddress::parse(root).has_value(), "--root: " + quote(root) + " is not an IP address");
}

/// Whatever an edited zone says, a lab stays offline.
AddressSet loopback_part_of(const AddressSet& set) {
  AddressSet part;
  for (const Cidr& range : set.ranges()) {
    if (range.is_loopback()) part.add(range);
  }
  return part.ranges().empty() ? AddressSet::loopback() : part;
}

void check_standard_options(const ResolverOptions& options) {
  require(options.min_ttl <= options.max_ttl, "--min-ttl is more than --max-ttl");
  const auto of_ipv4 = static_cast<size_t>(std::ranges::count_if(options.outgoing, &IpAddress::is_v4));
  require(of_ipv4 <= 1 && options.outgoing.size() - of_ipv4 <= 1,
          "--outgoing-address takes one address for IPv4, and one for IPv6");
  for (const dns::Name& zone : options.dnssec.validated) {
    require(std::ranges::count(options.routes, zone, &RouteOption::zone) > 0,
            fmt::format(
                "--validate {}: no --forward or --stub is for that zone, and all others are validated anyway",
                zone.to_string()));
  }
}

TraceConfig trace_config_of(const Options& options) {
  constexpr size_t standard_size_limit = 64 << 20;
  if (options.resolver.profile == Profile::standard) {
    return {options.tracing.value_or(TracePolicy::failures), options.trace_folder,
            options.trace_limit.value_or(standard_size_limit),
            !options.tracing && !options.given.contains("--trace-dir") &&
                options.log.target != observe::LogTarget::file};
  }
  require(options.tracing != TracePolicy::failures, "the sharif profile traces all requests or none");
  return {options.tracing.value_or(TracePolicy::all), options.trace_folder, options.trace_limit};
}

void check_shared_cache(const cache::RedisAddress& address, const ResolverConfig& resolver) {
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

void check_groups(const policy::PolicyOptions& options) {
  const std::vector<policy::GroupRange>& ranges = options.groups;
  require(ranges.size() <= policy::Blocking::max_group_ranges,
          fmt::format("--group may be given at most {} times", policy::Blocking::max_group_ranges));
  std::map<std::pair<IpAddress, size_t>, std::string> owners;
  for (const auto& [group, range] : ranges) {
    const std::string& owner = owners.try_emplace({range.first(), range.length()}, group).first->second;
    require(owner == group,
            fmt::format("{} cannot be in both the groups {} and {}", range.to_string(), owner, group));
  }
  const std::vector<std::string> groups = policy::Blocking{.ranges = ranges}.groups();
  require(groups.size() < max_views, fmt::format("there may be at most {} groups", max_views - 1));
  for (const auto* lists : {&options.group_block, &options.group_unblock}) {
    for (const policy::GroupList& list : *lists) {
      require(std::ranges::count(groups, list.group) > 0,
              fmt::format("the group {0} has a list, but no clients: add --group {0}=CIDR", list.group));
    }
  }
}

void check_home(const Options& options) {
  constexpr size_t smallest_query_log = 1 << 20;
  const home::HomeOptions& home = options.home;
  const bool logs_queries = home.query_log > 0s;
  require(home::is_built || (home.state_folder.empty() && home.leases.empty() && home.local_root.empty() &&
                             !options.needs_state_folder()),
          fmt::format("a list from a URL, --state-dir, --leases, --local-root or --query-log {}",
                      admin::needs_full_build));
  require(
      !options.needs_state_folder() || !home.state_folder.empty(),
      fmt::format("{} needs --state-dir, to be kept in", logs_queries ? "--query-log" : "a list from a URL"));
  require(!logs_queries || home.query_log_size >= smallest_query_log,
          "--query-log-size must be at least 1M; a size takes a unit");
}

/// Only `ctl` and the page can read it. The query log is fed from it, and so keeps the smallest one on.
size_t history_size_of(const Options& options, bool has_page) {
  const size_t size = options.history_size.value_or(default_history_size);
  const size_t least = options.workers * history::Recorder::min_size;
  if (size == 0 || (options.control.empty() && !has_page)) return options.home.query_log > 0s ? least : 0;
  require(size >= least || !options.history_size,
          fmt::format("--history needs at least {}K for {}; a size takes a unit, as in 16M", least >> 10,
                      counted(options.workers, "worker", "workers")));
  return size;
}

ResolverRole resolver_role_of(const Options& options) {
  ResolverRole role{.resolver = make_resolver_config(options.resolver),
                    .traces = trace_config_of(options),
                    .tls = tls_config_of(options.tls),
                    .web = web_config_of(options.web)};
  role.history_size = history_size_of(options, role.web.port.has_value());
  role.resolver.settings.max_waiting_in_doubt = std::max<size_t>(1, options.limits.requests / 4);
  check_groups(options.policy);
  require(options.home.local_root.empty() || options.resolver.lab ||
              role.resolver.settings.root_route_for({}) != nullptr,
          "--local-root needs --root, for when the copy is bad, and no --forward for .");
  if (options.resolver.profile == Profile::standard) check_home(options);
  if (options.shared_cache) check_shared_cache(*options.shared_cache, role.resolver);
  require(options.shared_cache || options.shared_cache_password_file.empty(),
          "--shared-cache-password-file needs --shared-cache");
  return role;
}

std::vector<ListenAddress> dns_ports_of(const Options& options) {
  if (!options.listen && !options.is_tp2_server()) {
    return {{at("127.0.0.1", default_dns_port)}, {at("::1", default_dns_port), true}};
  }
  std::vector<ListenAddress> ports;
  for (const Endpoint& endpoint : options.listen.value_or(std::vector<Endpoint>())) {
    ports.push_back({endpoint});
  }
  return ports;
}

std::optional<ListenAddress> tp2_port_of(const Options& options) {
  const auto& given = options.tp2.listen;
  if (given) return given->empty() ? std::nullopt : std::optional(ListenAddress{given->back()});
  // Whoever moved only the first port, to run a second resolver, did not ask for this one.
  const bool is_optional = !options.is_tp2_server() && options.listen && !options.listen->empty();
  return ListenAddress{at("127.0.0.1", default_tp2_port), is_optional};
}

/// Writes out the defaults that depend on other options.
Options with_defaults_of(const Config& config, Options options) {
  options.listen.emplace();
  for (const ListenAddress& port : config.dns_ports) options.listen->push_back(port.endpoint);
  if (config.tp2_port) options.tp2.listen = std::vector{config.tp2_port->endpoint};
  options.history_size = options.history_size.value_or(default_history_size);
  if (const auto& role = config.role) {
    options.resolver.only_upstream = role->resolver.only_upstream;
    options.tracing = role->traces.policy;
    options.trace_limit = role->traces.size_limit;
  }
  return options;
}

}  // namespace

ResolverConfig make_resolver_config(const ResolverOptions& options) {
  require(!options.lab || options.roots.empty(), "--lab brings its own root: leave out --root");
  if (options.profile == Profile::sharif) check_sharif_root(options);
  require(options.ipv4 || options.ipv6, "--ipv4 and --ipv6 are both off, so no server can be asked");
  require(options.ipv4 || !options.lab, "a lab's servers are on IPv4: leave out --ipv4 off");
  require(
      options.lab || !options.roots.empty() || !options.routes.empty(),
      "there is no default root: pass --root iana for the internet, --root IP, --root HINTS-FILE, or --lab");
  check_standard_options(options);
  const Result<Settings> settings = settings_of(options);
  if (!settings) throw UsageError(settings.error().message);

  ResolverConfig config{.profile = options.profile,
                        .settings = *settings,
                        .roots = options.roots,
                        .only_upstream = options.only_upstream,
                        .outgoing = options.outgoing,
                        .trust = trust_config_of(options)};
  config.settings.is_lenient = options.is_lenient;
  if (std::ranges::any_of(config.settings.routes.all(), &Delegation::is_encrypted) ||
      config.settings.fallback.value_or(Delegation()).is_encrypted) {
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
  Config config{.dns_ports = dns_ports_of(options),
                .tp2_port = tp2_port_of(options),
                .warnings = check_scopes(options)};
  if (!options.is_tp2_server()) config.role = resolver_role_of(options);
  require(config.role || config.tp2_port, "--tp2-config needs its port: leave out --tp2-listen off");
  require(!config.dns_ports.empty() || config.tp2_port || config.role->tls.is_on(),
          "every port is off, so there is nothing to serve");
  if (options.metrics && !options.metrics->empty()) config.metrics = options.metrics->back();
  if (const size_t size = options.cache.size; size > 0 && size < smallest_useful_cache) {
    config.warnings.push_back(fmt::format(
        "--cache-size is only {} bytes, which holds next to nothing; a size takes a unit, as in 512M", size));
  }
  config.options = with_defaults_of(config, options);
  return config;
}

}  // namespace rootwalk::app
