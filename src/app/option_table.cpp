#include "app/option_table.h"

#include "app/policy_values.h"
#include "app/resolver_values.h"
#include "model/settings.h"

namespace rootwalk::app {
namespace {

// Those that start with `only_` refuse the option elsewhere.
namespace used_by {
constexpr Scope all{.standard = true, .sharif = true, .tp2_server = true};
constexpr Scope resolvers{.standard = true, .sharif = true};
constexpr Scope caches{.standard = true, .tp2_server = true};
constexpr Scope standard{.standard = true};
constexpr Scope tp2_server{.tp2_server = true};
constexpr Scope only_standard{.standard = true, .refusal = "{} belongs to the standard profile"};
constexpr Scope only_standard_network{.standard = true,
                                      .refusal = "--ipv4 and --ipv6 belong to the standard profile"};
constexpr Scope only_sharif{.sharif = true, .refusal = "{} belongs to the sharif profile"};
constexpr Scope only_resolvers{.standard = true, .sharif = true, .refusal = "{} belongs to a resolver"};
constexpr Scope only_resolver_roots{
    .standard = true,
    .sharif = true,
    .refusal = "--root and --lab belong to a resolver (a TP2 server's roots come from its ST file)"};
}  // namespace used_by

class RowWriter {
 public:
  void begin_group(std::string_view group) { group_ = group; }
  void add(const char* name, OptionValue value, const Scope& scope, OnReload on_reload, const char* help,
           Idle idle = {}) {
    rows_.push_back({.group = group_,
                     .name = name,
                     .value = std::move(value),
                     .scope = scope,
                     .on_reload = on_reload,
                     .help = help,
                     .idle = idle});
  }
  std::vector<OptionRow> finish() { return std::move(rows_); }

 private:
  std::string_view group_;
  std::vector<OptionRow> rows_;
};

bool has_port(const std::optional<std::vector<Endpoint>>& ports) { return ports && !ports->empty(); }

void add_resolving_rows(RowWriter& rows, ResolverOptions& options, bool has_subscriptions) {
  using Source = Delegation::Source;
  const auto uses_tls = [](const RouteOption& route) { return route.encryption.has_value(); };
  const bool forwards_over_tls =
      std::ranges::any_of(options.routes, uses_tls) || std::ranges::any_of(options.fallbacks, uses_tls);
  rows.begin_group("Resolving");
  rows.add(
      "--profile",
      value::choice<Profile>(options.profile, {{"standard", Profile::standard}, {"sharif", Profile::sharif}}),
      used_by::resolvers, OnReload::refused, "The rules to resolve by (default standard)");
  rows.add("--lenient", value::flag(options.is_lenient), used_by::only_sharif, OnReload::needs_restart,
           "sharif: ask for A where ANY fails, follow aliases, and look up servers without glue");
  rows.add("--root", value::roots(options.roots), used_by::only_resolver_roots, OnReload::applied_by_standard,
           "A root server, the built-in hints or a hints file; sharif takes one IP");
  rows.add("--lab", value::bundled_lab(options.lab), used_by::only_resolver_roots, OnReload::refused,
           "Run the bundled offline hierarchy, and start from its root");
  rows.add("--lab-dir", value::lab_folder(options.lab), used_by::only_resolver_roots, OnReload::refused,
           "Like --lab, with the hierarchy in this folder");
  rows.add("--forward", value::routes(options.routes, Source::forwarder), used_by::only_standard,
           OnReload::applied,
           "Ask this resolver about the zone or a range's reverse names; also tls://ADDR[:PORT]#NAME "
           "and https://NAME/PATH#ADDR");
  rows.add("--tls-ca", value::path(options.tls_authorities), used_by::standard, OnReload::applied,
           "Verify forwarders and lists against these certificates (default: the system's)",
           {"unless a forwarder is encrypted, or a list is a URL", !forwards_over_tls && !has_subscriptions});
  rows.add("--stub", value::routes(options.routes, Source::configured), used_by::only_standard,
           OnReload::applied, "Start at this authoritative server for the zone");
  rows.add("--qname-minimisation", value::on_or_off(options.minimise), used_by::standard, OnReload::applied,
           "Tell each server no more of a name than it needs (default on); also spelled with z");
  rows.add("--ipv4", value::on_or_off(options.ipv4), used_by::only_standard_network, OnReload::applied,
           "Ask servers over IPv4 (default on)");
  rows.add("--ipv6", value::on_or_off(options.ipv6), used_by::only_standard_network, OnReload::applied,
           "Ask servers over IPv6 (default on)");
  rows.add("--timeout", value::milliseconds(options.timeout), used_by::all, OnReload::needs_restart,
           "The longest wait before another try (default 800)");
  rows.add("--upstream-port", value::number(options.upstream_port, 1, UINT16_MAX), used_by::resolvers,
           OnReload::applied_by_standard, "The port of name servers (default 53)",
           {"with a lab, which picks its own port", options.lab.has_value()});
  rows.add("--only-upstream", value::ranges(options.only_upstream), used_by::all, OnReload::needs_restart,
           "Never send to any other address");
  rows.add("--outgoing-address", value::addresses(options.outgoing), used_by::only_standard,
           OnReload::needs_restart, "Ask servers from this address; one for IPv4 and one for IPv6");
  rows.add("--edns-size", value::number(options.edns_size, dns::plain_udp_size, 4096), used_by::only_standard,
           OnReload::applied, "The largest message to take or send over UDP (default 1232)");
}

void add_dnssec_rows(RowWriter& rows, DnssecOptions& options) {
  const Idle unvalidated{"with --dnssec off", options.is_on == false};
  rows.begin_group("DNSSEC");
  rows.add("--dnssec", value::choice<bool>(options.is_on, {{"on", true}, {"off", false}}),
           used_by::only_standard, OnReload::applied,
           "Validate (default: on with --root iana, an anchor or a signed lab)");
  rows.add("--trust-anchor", value::files(options.anchor_files), used_by::only_standard, OnReload::applied,
           "Trust the DS or DNSKEY records in this file", unvalidated);
  rows.add("--insecure", value::zones(options.insecure), used_by::standard, OnReload::applied,
           "Do not validate this zone", unvalidated);
  rows.add("--insecure-file", value::files(options.insecure_files), used_by::standard, OnReload::applied,
           "The same for each name in this file, one a line", unvalidated);
  rows.add("--validate", value::zones(options.validated), used_by::only_standard, OnReload::applied,
           "Validate this forward or stub zone, as a part of the public tree", unvalidated);
  rows.add("--sha1", value::on_or_off(options.takes_sha1), used_by::only_standard, OnReload::applied,
           "With off, signatures and DS records by SHA-1 count as unsupported (default on)", unvalidated);
}

void add_network_rows(RowWriter& rows, ResolverOptions& options, home::HomeOptions& home) {
  OptionValue names = value::zones(options.time_servers);
  names.form = "NAME";
  rows.begin_group("The root, and bad networks");
  rows.add("--key-rollover", value::on_or_off(home.follows_root_keys), used_by::standard,
           OnReload::needs_restart, "Follow the root's change of keys (default on)",
           {"without --state-dir", home.state_folder.empty()});
  rows.add("--local-root", value::path(home.local_root), used_by::only_standard, OnReload::needs_restart,
           "Ask this copy of the root zone in place of the root servers, and follow its changes");
  rows.add("--fallback", value::fallbacks(options.fallbacks), used_by::only_standard, OnReload::applied,
           "Ask this resolver, as with --forward, while no root server can be asked");
  rows.add("--time-server", names, used_by::only_standard, OnReload::applied,
           "Resolve this name even while this host's clock is wrong");
}

void add_reply_rows(RowWriter& rows, ReplyingOptions& options) {
  rows.begin_group("Replies");
  rows.add("--rotate", value::on_or_off(options.rotates), used_by::standard, OnReload::applied,
           "Put each address of a set first in turn (default on)");
  rows.add("--dns64", value::dns64_prefix(options.dns64), used_by::only_standard, OnReload::applied,
           "Give names that have only IPv4 addresses IPv6 ones under this prefix (default off)");
  rows.add("--cookies", value::on_or_off(options.has_cookies), used_by::standard, OnReload::applied,
           "Give a server cookie to each client that sends a cookie (default on)");
  rows.add("--cookie-secret-file", value::path(options.cookie_secret_file), used_by::only_standard,
           OnReload::applied, "The secrets of those cookies, for replicas to share (default: a random one)",
           {"with --cookies off", !options.has_cookies});
  rows.add("--identity", value::text_or_off(options.identity), used_by::standard, OnReload::applied,
           "The answer for id.server and hostname.bind (default: the host's name)");
  rows.add("--version-text", value::text_or_off(options.version), used_by::standard, OnReload::applied,
           "The answer for version.server and version.bind (default: the version)");
  rows.add("--nsid", value::text_or_off(options.nsid), used_by::only_standard, OnReload::applied,
           "What a client that asks for the NSID is told (default off)");
}

void add_client_rows(RowWriter& rows, Options& options) {
  listen::Limits& limits = options.limits;
  const bool serves_dns = options.listen ? !options.listen->empty() : !options.is_tp2_server();
  const Idle only_tp2{"on the TP2 port alone", !serves_dns && !has_port(options.tls.tls_listen) &&
                                                   !has_port(options.tls.https_listen)};
  rows.begin_group("Clients");
  rows.add("--listen", value::endpoints(options.listen, default_dns_port), used_by::all,
           OnReload::needs_restart,
           "Serve RFC 1035 on UDP and TCP (default: loopback, port 15353; a TP2 server: off)");
  rows.add("--allow", value::ranges(limits.allowed_clients), used_by::all, OnReload::applied,
           "Resolve only for these clients (default: loopback and private ranges)");
  rows.add("--proxy-from", value::ranges(limits.proxies), used_by::all, OnReload::applied,
           "Take the client's address from the PROXY v2 header of these", only_tp2);
  rows.add("--rate-limit", value::number(limits.rate, 0, 10'000'000), used_by::all, OnReload::applied,
           "Requests a second from one client (default 0: no limit)");
  rows.add("--user", value::user_name(options.user), used_by::only_standard, OnReload::needs_restart,
           "Started as root, use its rights only to bind ports, and run as this user");
  rows.add("--workers", value::number(options.workers, 1, 256), used_by::resolvers, OnReload::needs_restart,
           "Event loops (default: one a core)");
  rows.add("--max-requests", value::number(limits.requests, 1, 1'000'000), used_by::all, OnReload::applied,
           "Requests in flight (default 10000)");
  rows.add("--max-connections", value::number(limits.connections, 1, 1'000'000), used_by::all,
           OnReload::applied, "TCP connections (default 1000)");
  rows.add("--tcp-idle", value::milliseconds(limits.tcp_idle), used_by::all, OnReload::applied,
           "Close a connection that is idle this long (default 10000)", only_tp2);
}

void add_cache_rows(RowWriter& rows, Options& options) {
  rows.begin_group("Cache");
  rows.add("--cache-size", value::size(options.cache.size), used_by::caches, OnReload::needs_restart,
           "The cache's memory (default 128M)");
  rows.add("--min-ttl", value::seconds(options.resolver.min_ttl, 0s, 24h), used_by::only_standard,
           OnReload::applied,
           "Keep an answer for at least this long, unless a signature ends sooner (default 0)");
  rows.add("--max-ttl", value::seconds(options.resolver.max_ttl, 1s, 24h), used_by::only_standard,
           OnReload::applied, "Keep nothing for longer than this (default 1d)");
  rows.add("--prefetch", value::on_or_off(options.cache.prefetch), used_by::standard, OnReload::needs_restart,
           "Refresh names before they are needed (default on)");
  rows.add("--prefetch-budget", value::number(options.cache.prefetch_budget, 0, 400), used_by::standard,
           OnReload::needs_restart,
           "Speculative queries that may go unused, for every 100 needed (default 50)",
           {"with --prefetch off", !options.cache.prefetch});
  rows.add("--serve-stale", value::flag(options.cache.serve_stale), used_by::standard,
           OnReload::needs_restart, "Give expired answers while their servers are down");
  rows.add("--cache-file", value::path(options.cache_file.path), used_by::only_standard,
           OnReload::needs_restart, "Keep the cache in this file across restarts");
  rows.add("--cache-file-interval", value::seconds(options.cache_file.interval, 1s, 24h), used_by::standard,
           OnReload::needs_restart, "The time between writes of that file (default 10m)",
           {"without --cache-file", options.cache_file.path.empty()});
  rows.add("--shared-cache", value::redis_url(options.shared_cache), used_by::only_standard,
           OnReload::needs_restart, "A second-level cache: redis://[:PASSWORD@]HOST[:PORT][/DB]");
  rows.add("--shared-cache-password-file", value::path(options.shared_cache_password_file), used_by::standard,
           OnReload::needs_restart, "Take the password for --shared-cache from the first line of this file");
}

void add_tls_rows(RowWriter& rows, TlsOptions& options) {
  const Idle unencrypted{"without --tls-listen or --https-listen",
                         !has_port(options.tls_listen) && !has_port(options.https_listen)};
  rows.begin_group("Encrypted DNS");
  rows.add("--tls-listen", value::endpoints(options.tls_listen, default_tls_port), used_by::only_standard,
           OnReload::needs_restart, "Serve DNS over TLS (default off; port 853)");
  rows.add("--https-listen", value::endpoints(options.https_listen, 443), used_by::only_standard,
           OnReload::needs_restart, "Serve DNS over HTTP/2 at /dns-query (default off; port 443)");
  rows.add("--tls-cert", value::path(options.certificate), used_by::standard, OnReload::applied,
           "Their certificate and its chain, in PEM form", unencrypted);
  rows.add("--tls-key", value::path(options.key), used_by::standard, OnReload::applied,
           "Its private key, in PEM form", unencrypted);
}

void add_policy_rows(RowWriter& rows, policy::PolicyOptions& options) {
  rows.begin_group("Local names and blocking");
  rows.add("--hosts", value::files(options.hosts), used_by::only_standard, OnReload::applied,
           "Answer for the names and addresses of this hosts file");
  rows.add("--local-zone", value::files(options.local_zones), used_by::only_standard, OnReload::applied,
           "Answer for the zone in this master file");
  rows.add("--block", value::list_sources(options.block), used_by::only_standard, OnReload::applied,
           "Deny the names of this list");
  rows.add("--unblock", value::list_sources(options.unblock), used_by::only_standard, OnReload::applied,
           "Never deny the names of this list");
  rows.add("--rpz", value::files(options.rpz), used_by::only_standard, OnReload::applied,
           "Apply this response policy zone");
  rows.add("--rebind-protection", value::on_or_off(options.guards_rebinding), used_by::only_standard,
           OnReload::applied, "Deny public names that lead to private addresses (default off)");
  rows.add("--rebind-allow", value::zones(options.rebind_allowed), used_by::standard, OnReload::applied,
           "Exempt this domain from that", {"without --rebind-protection on", !options.guards_rebinding});
  rows.add("--canaries", value::on_or_off(options.answers_canaries), used_by::only_standard,
           OnReload::applied, "Tell Firefox and Apple devices not to bypass this resolver (default off)");
}

void add_home_rows(RowWriter& rows, policy::PolicyOptions& policy, home::HomeOptions& home) {
  rows.begin_group("A household");
  rows.add(
      "--state-dir", value::path(home.state_folder), used_by::standard, OnReload::needs_restart,
      "Keep subscribed lists, the rules and pauses of ctl, the query log and the root's keys in this folder");
  rows.add("--group", value::group_ranges(policy.groups), used_by::only_standard, OnReload::applied,
           "Put these clients in a group");
  rows.add("--group-block", value::group_lists(policy.group_block), used_by::only_standard, OnReload::applied,
           "A further --block list for that group");
  rows.add("--group-unblock", value::group_lists(policy.group_unblock), used_by::only_standard,
           OnReload::applied, "A further --unblock list for that group");
  rows.add("--leases", value::path(home.leases), used_by::only_standard, OnReload::needs_restart,
           "Name devices by this lease file of dnsmasq, and follow its changes");
  rows.add("--local-domain", value::local_domain(policy.local_domain), used_by::only_standard,
           OnReload::applied, "Answer for this domain, with the devices' names in it");
  rows.add("--query-log", value::span_or_off(home.query_log), used_by::only_standard, OnReload::needs_restart,
           "Keep requests on the disk for this long, such as 7d (default off)");
  rows.add("--query-log-size", value::size(home.query_log_size), used_by::standard, OnReload::needs_restart,
           "Delete the oldest requests past this size (default 256M)",
           {"without --query-log", home.query_log == 0s});
}

void add_tp2_rows(RowWriter& rows, Tp2Options& options) {
  using tp2::Framing;
  OptionValue first_number =
      value::number(static_cast<size_t>(options.numbering), 0, 1,
                    [&options](size_t given) { options.numbering = static_cast<tp2::Numbering>(given); });
  first_number.form = "0|1";
  rows.begin_group("TP2");
  rows.add("--tp2-config", value::path(options.config), used_by::tp2_server, OnReload::refused,
           "Be the TP2 server that this file describes, not a resolver with a gateway");
  rows.add("--tp2-listen", value::one_endpoint(options.listen, default_tp2_port), used_by::all,
           OnReload::needs_restart,
           "The port of a TP2 server, or of a resolver's gateway (default 127.0.0.1:15354)");
  rows.add("--tp2-transfer",
           value::choice<Framing>(options.framing, {{"handout", Framing::handout},
                                                    {"bare", Framing::bare},
                                                    {"pdu", Framing::pdu},
                                                    {"typed", Framing::typed}}),
           used_by::tp2_server, OnReload::needs_restart,
           "The framing that a secondary transfers in (default handout)");
  rows.add("--tp2-number-from", first_number, used_by::tp2_server, OnReload::needs_restart,
           "A primary's first entry in a transfer: '0 <entry>', or '1: <entry>' (default 1)");
  rows.add("--tp2-sections", value::sections(options.sections), used_by::all, OnReload::needs_restart,
           sections_help, {"with --tp2-listen off", options.listen && options.listen->empty()});
  rows.add("--shy", value::flag(options.is_shy), used_by::tp2_server, OnReload::needs_restart,
           "Print no log entries, and send queries in binary");
  rows.add("--no-recursion", value::flag(options.no_recursion), used_by::tp2_server, OnReload::needs_restart,
           "Answer only from the zones held");
}

/// The two folders are never called idle: `dns.sh` and the package give them, whatever their user adds.
void add_output_rows(RowWriter& rows, Options& options) {
  using observe::LogLevel;
  using observe::LogTarget;
  using observe::TracePolicy;
  rows.begin_group("Control and output");
  rows.add("--metrics", value::one_endpoint(options.metrics, 9153), used_by::all, OnReload::needs_restart,
           "Serve /metrics and /health over HTTP (default off; port 9153)");
  rows.add("--control", value::path(options.control), used_by::only_resolvers, OnReload::needs_restart,
           "Take the commands of 'rootwalk ctl' on this Unix socket");
  rows.add("--trace",
           value::choice<TracePolicy>(
               options.tracing,
               {{"off", TracePolicy::off}, {"failures", TracePolicy::failures}, {"all", TracePolicy::all}}),
           used_by::resolvers, OnReload::needs_restart,
           "Which requests get a trace file (default failures; sharif: all)");
  rows.add("--trace-limit", value::size(options.trace_limit), used_by::resolvers, OnReload::needs_restart,
           "Delete the oldest traces past this size (default 64M; sharif: none)",
           {"with --trace off", options.tracing == TracePolicy::off});
  rows.add("--trace-dir", value::path(options.trace_folder), used_by::resolvers, OnReload::needs_restart,
           "Where <id>.txt goes (default logs)");
  rows.add("--log-to",
           value::choice<LogTarget>(options.log.target, {{"file", LogTarget::file},
                                                         {"stderr", LogTarget::standard_error},
                                                         {"syslog", LogTarget::syslog}}),
           used_by::resolvers, OnReload::needs_restart, "Where the log goes (default file)");
  rows.add("--log-dir", value::path(options.log.folder), used_by::resolvers, OnReload::needs_restart,
           "Where --log-to file puts rootwalk.log, and the gateway's all.log (default logs)");
  rows.add("--log-level",
           value::choice<LogLevel>(options.log.level, {{"debug", LogLevel::debug},
                                                       {"info", LogLevel::info},
                                                       {"warn", LogLevel::warning},
                                                       {"warning", LogLevel::warning},
                                                       {"error", LogLevel::error},
                                                       {"off", LogLevel::off}}),
           used_by::resolvers, OnReload::applied, "The least that is logged (default info)");
}

void add_history_rows(RowWriter& rows, Options& options) {
  const Idle pageless{"without --web", !has_port(options.web.listen)};
  rows.begin_group("History and the live page");
  rows.add("--history", value::size_or_off(options.history_size), used_by::resolvers, OnReload::needs_restart,
           "Memory for recent requests and walks (default 16M)",
           {"without --control or --web", pageless.is_so && options.control.empty()});
  rows.add("--web", value::one_endpoint(options.web.listen, default_web_port), used_by::only_resolvers,
           OnReload::needs_restart, "Serve the live page (default off; port 8053)");
  rows.add("--web-token-file", value::path(options.web.token_file), used_by::resolvers, OnReload::applied,
           "The page asks for the first line of this file as its password; needed beyond loopback", pageless);
  rows.add("--web-host", value::host_names(options.web.hosts), used_by::resolvers, OnReload::applied,
           "A name that the page is opened under, beside localhost", pageless);
}

RowWriter with_resolver_rows(Options& options) {
  RowWriter rows;
  add_resolving_rows(rows, options.resolver, options.policy.has_subscriptions());
  add_dnssec_rows(rows, options.resolver.dnssec);
  return rows;
}

}  // namespace

std::vector<OptionRow> resolver_rows(Options& options) { return with_resolver_rows(options).finish(); }

std::vector<OptionRow> serve_rows(Options& options) {
  RowWriter rows = with_resolver_rows(options);
  add_network_rows(rows, options.resolver, options.home);
  add_client_rows(rows, options);
  add_reply_rows(rows, options.replying);
  add_cache_rows(rows, options);
  add_tls_rows(rows, options.tls);
  add_policy_rows(rows, options.policy);
  add_home_rows(rows, options.policy, options.home);
  add_tp2_rows(rows, options.tp2);
  add_output_rows(rows, options);
  add_history_rows(rows, options);
  return rows.finish();
}

}  // namespace rootwalk::app
