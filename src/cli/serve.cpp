#include <fmt/format.h>
#include <sched.h>

#include "app/resolver_daemon.h"
#include "app/tp2_daemon.h"
#include "cli/command.h"
#include "cli/config_file.h"
#include "cli/resolver_options.h"
#include "cli/signals.h"
#include "cli/values.h"

namespace rootwalk::cli {
namespace {

using observe::LogLevel;

size_t usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? static_cast<size_t>(CPU_COUNT(&cores)) : 1;
}

void suggest_commands(const app::TraceConfig& traces, const Endpoint& endpoint) {
  const bool traces_all = traces.policy == observe::TracePolicy::all;
  const std::string dig = fmt::format("dig @{} -p {}", endpoint.address.to_string(), endpoint.port);
  print_to_stderr(
      fmt::format("rootwalk: resolving in the offline lab until Ctrl-C. In another terminal, try:\n"
                  "  {0} shop.test\n"
                  "  {0} -x 192.0.2.80\n",
                  dig));
  if (traces.policy == observe::TracePolicy::off) return;
  print_to_stderr(fmt::format("{} goes to {}/<id>.txt, where <id> is the id that dig prints.\n",
                              traces_all ? "A trace" : "The trace of a failure, such as dead.test,",
                              printable(std::filesystem::absolute(traces.folder).string())));
}

std::unique_ptr<app::Daemon> start_daemon(const app::Config& config) {
  const auto* role = std::get_if<app::ResolverRole>(&config.role);
  if (role == nullptr) return std::make_unique<app::Tp2Daemon>(config);
  auto daemon = std::make_unique<app::ResolverDaemon>(config);
  for (const std::string& warning : daemon->warnings()) complain("rootwalk", warning);
  if (role->resolver.is_bundled_lab && !daemon->endpoints().empty()) {
    suggest_commands(role->traces, daemon->endpoints().front());
  }
  return daemon;
}

Exit serve(const app::Config& config) {
  ServingProcess process;
  const auto daemon = start_daemon(config);
  daemon->stop(process.wait_for_stop([&] { return daemon->reload(); }));
  return Exit::success;
}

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
  const auto read_url = [&options](const std::string& url) {
    auto address = cache::RedisAddress::parse(url);
    if (!address) throw CLI::ValidationError("--shared-cache", address.error().message);
    options.shared_cache = std::move(*address);
    return true;
  };
  add_value(command, "--shared-cache", "A second-level cache: redis://[:PASSWORD@]HOST[:PORT][/DB]", "",
            read_url)
      ->type_name("URL");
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

void add_output_options(CLI::App& command, app::Options& options) {
  command.option_defaults()->group("Traces and logs");
  add_endpoints(command, "--metrics", options.metrics, 9153,
                "Serve /metrics and /health over HTTP (default off)");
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

void add_serve(CLI::App& program, Action& action) {
  auto options = std::make_shared<app::Options>();
  options->workers = usable_cores();
  CLI::App& command = *program.add_subcommand("serve", "Answer DNS requests until stopped");
  command.footer(
      "Examples:\n"
      "  rootwalk serve --lab\n"
      "  rootwalk serve --root iana --listen 127.0.0.1:53 --cache-size 512M\n"
      "  rootwalk serve --profile sharif --root 127.53.0.1 --upstream-port 15300\n"
      "  rootwalk serve --tp2-config lab/tp2/lumo-sp.conf --tp2-listen 127.54.1.1\n");
  auto config = std::make_shared<std::filesystem::path>();
  add_path(command, "--config", *config,
           "Read options from a file, as 'name = value' lines; the command line wins");
  add_resolver_options(command, options->resolver);
  add_cache_options(command, *options);
  add_client_options(command, *options);
  add_tp2_options(command, options->tp2);
  add_output_options(command, *options);
  on_chosen(command, action, [options, config, &command] {
    if (!config->empty()) apply_config_file(command, *config);
    return serve(app::make_config(*options));
  });
}

}  // namespace rootwalk::cli
