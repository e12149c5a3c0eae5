#include "cli/serve_options.h"

#include "cli/resolver_options.h"
#include "cli/values.h"

namespace rootwalk::cli {
namespace {

using observe::LogLevel;

void add_tp2_options(CLI::App& command, app::Tp2Options& options) {
  using tp2::Framing;
  command.option_defaults()->group("TP2");
  add_path(command, "--tp2-config", options.config,
           "Be the TP2 server that this file describes, not a resolver with a gateway");
  add_endpoints(command, "--tp2-listen", options.listen, app::default_tp2_port,
                "The TP2 port (default 127.0.0.1:15354)");
  add_choice(command, "--tp2-transfer", options.framing,
             {{"handout", Framing::handout},
              {"bare", Framing::bare},
              {"pdu", Framing::pdu},
              {"typed", Framing::typed}},
             "The framing that a secondary transfers in (default handout)");
  add_number(command, "--tp2-number-from", options.numbering, 0, 1,
             "A primary's first entry in a transfer: '0 <entry>', or '1: <entry>' (default 1)")
      ->type_name("0|1");
  add_sections(command, options.sections);
  command.add_flag("--shy", options.is_shy, "Print no log entries, and send queries in binary");
  command.add_flag("--no-recursion", options.no_recursion, "Answer only from the zones held");
}

void add_cache_options(CLI::App& command, app::Options& options) {
  standard::CachePolicy& policy = options.cache;
  command.option_defaults()->group("Cache");
  add_size(command, "--cache-size", policy.size, "The cache's memory (default 128M)");
  add_switch(command, "--prefetch", policy.prefetch,
             "Refresh a name that is asked just before it expires (default on)");
  command.add_flag("--serve-stale", policy.serve_stale, "Give expired answers while their servers are down");
  add_path(command, "--cache-file", options.cache_file.path, "Keep the cache in this file across restarts");
  add_number(command, "--cache-file-interval", options.cache_file.interval, 1, 86400,
             "Seconds between writes of that file (default 600)");
  const auto read_url = [&options](const std::string& url) {
    auto address = cache::RedisAddress::parse(url);
    if (!address) throw CLI::ValidationError("--shared-cache", address.error().message);
    options.shared_cache = std::move(*address);
    return true;
  };
  add_value(command, "--shared-cache", "A second-level cache: redis://[:PASSWORD@]HOST[:PORT][/DB]", "",
            read_url)
      ->type_name("URL");
  add_path(command, "--shared-cache-password-file", options.shared_cache_password_file,
           "Take Redis's password from the first line of this file");
}

void add_policy_options(CLI::App& command, policy::PolicyFiles& files) {
  command.option_defaults()->group("Local names and blocking");
  add_files(command, "--hosts", files.hosts,
            "Answer for the names and addresses of this hosts file; repeatable");
  add_files(command, "--local-zone", files.local_zones,
            "Answer for the zone in this master file; repeatable");
  add_files(command, "--block", files.block,
            "Deny the names of this list: hosts, names or ||name^; repeatable");
  add_files(command, "--unblock", files.unblock, "Never deny the names of this list; repeatable");
  add_files(command, "--rpz", files.rpz, "Apply this response policy zone; repeatable");
}

void add_client_options(CLI::App& command, app::Options& options) {
  command.option_defaults()->group("Clients");
  repeatable(add_endpoints(command, "--listen", options.listen, app::default_dns_port,
                           "Serve RFC 1035 on UDP and TCP; repeatable (default: loopback, port 15353)"));
  add_ranges(command, "--allow", options.limits.allowed_clients,
             "Resolve only for these clients; repeatable (default: loopback and private ranges)");
  add_ranges(command, "--proxy-from", options.limits.proxies,
             "Take the client's address from the PROXY v2 header of these; repeatable");
  add_number(command, "--rate-limit", options.limits.rate, 0, 10'000'000,
             "Requests a second from one client (default 0: no limit)");
  add_number(command, "--workers", options.workers, 1, 256, "Event loops (default: one a core)");
  add_number(command, "--max-requests", options.limits.requests, 1, 1'000'000,
             "Requests in flight (default 10000)");
  add_number(command, "--max-connections", options.limits.connections, 1, 1'000'000,
             "TCP connections (default 1000)");
  add_milliseconds(command, "--tcp-idle", options.limits.tcp_idle,
                   "Close a connection that is idle this long (default 10000)");
}

void add_tls_options(CLI::App& command, app::TlsOptions& options) {
  command.option_defaults()->group("Encrypted DNS");
  repeatable(add_endpoints(command, "--tls-listen", options.tls_listen, default_tls_port,
                           "Serve DNS over TLS; repeatable (default off; port 853)"));
  repeatable(add_endpoints(command, "--https-listen", options.https_listen, 443,
                           "Serve DNS over HTTP/2 at /dns-query; repeatable (default off; port 443)"));
  add_path(command, "--tls-cert", options.certificate, "Their certificate and its chain, in PEM form");
  add_path(command, "--tls-key", options.key, "Its private key, in PEM form");
}

void add_history_options(CLI::App& command, app::Options& options) {
  command.option_defaults()->group("History and the live page");
  const auto read_size = [&options](const std::string& text) {
    options.history_size = as_choice(text) == "off" ? 0 : parse_size(text);
    return options.history_size.has_value();
  };
  add_value(command, "--history",
            "Memory for recent requests and walks, with --control or --web (default 16M)",
            "a size such as 16M, or off", read_size)
      ->type_name("SIZE|off");
  add_endpoints(command, "--web", options.web.listen, app::default_web_port,
                "Serve the live page (default off; port 8053)");
  add_path(command, "--web-token-file", options.web.token_file,
           "The page asks for the first line of this file as its password; needed beyond loopback");
  const auto read_host = [&options](const std::string& text) {
    const auto name = dns::Name::parse(text);
    if (name) options.web.hosts.push_back(name->to_string());
    return name && text.find_first_of(":/") == std::string::npos;
  };
  repeatable(add_value(command, "--web-host",
                       "A name that the page is opened under, beside localhost; repeatable",
                       "a host name, without a port", read_host))
      ->type_name("NAME");
}

void add_output_options(CLI::App& command, app::Options& options) {
  command.option_defaults()->group("Control and output");
  add_endpoints(command, "--metrics", options.metrics, 9153,
                "Serve /metrics and /health over HTTP (default off)");
  add_path(command, "--control", options.control, "Take the commands of 'rootwalk ctl' on this Unix socket");
  using observe::TracePolicy;
  add_choice<std::optional<TracePolicy>>(
      command, "--trace", options.tracing,
      {{"off", TracePolicy::off}, {"failures", TracePolicy::failures}, {"all", TracePolicy::all}},
      "Which requests get a trace file (default failures; sharif: all)");
  add_size(command, "--trace-limit", options.trace_limit,
           "Delete the oldest traces past this size (default 64M; sharif: none)");
  add_path(command, "--trace-dir", options.trace_folder, "Where <id>.txt goes (default logs)");
  add_path(command, "--log-dir", options.log_folder, "Where rootwalk.log goes (default logs)");
  add_choice(command, "--log-level", options.log_level,
             {{"debug", LogLevel::debug},
              {"info", LogLevel::info},
              {"warn", LogLevel::warning},
              {"warning", LogLevel::warning},
              {"error", LogLevel::error},
              {"off", LogLevel::off}},
             "The least that is logged (default info)");
}

}  // namespace

void add_serve_options(CLI::App& command, app::Options& options) {
  add_resolver_options(command, options.resolver);
  add_cache_options(command, options);
  add_client_options(command, options);
  add_tls_options(command, options.tls);
  add_policy_options(command, options.policy);
  add_tp2_options(command, options.tp2);
  add_output_options(command, options);
  add_history_options(command, options);
}

}  // namespace rootwalk::cli
