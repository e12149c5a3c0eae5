#include "app/resolver_daemon.h"

#include <fmt/format.h>

#include "app/tp2_daemon.h"
#include "cache/redis_store.h"
#include "sharif/service.h"
#include "standard/service.h"
#include "tp2/gateway/gateway_service.h"
#include "trace/folder.h"

namespace rootwalk::app {
namespace {

std::vector<net::Port> bind_dns_ports(const Options& options) {
  std::vector<net::Port> ports;
  if (options.listen) {
    for (const Endpoint& endpoint : *options.listen) ports.emplace_back(endpoint, options.workers);
    return ports;
  }
  ports.emplace_back(Endpoint{IpAddress::parse("127.0.0.1").value(), default_dns_port}, options.workers);
  try {
    ports.emplace_back(Endpoint{IpAddress::parse("::1").value(), default_dns_port}, options.workers);
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::address_in_use) throw;  // Otherwise this host has no IPv6.
  }
  return ports;
}

listen::Limits limits_of(const Options& options) {
  listen::Limits limits = options.limits;
  limits.allowed_clients = options.allowed;
  return limits;
}

std::unique_ptr<observe::TraceSink> open_traces(const Options& options, observe::ServiceLog& log) {
  constexpr size_t standard_trace_limit = 64 << 20;
  const bool is_standard = options.resolver.profile == Profile::standard;
  if (!is_standard && options.tracing == observe::TracePolicy::failures) {
    throw UsageError("the sharif profile traces all requests or none");
  }
  if (options.tracing == observe::TracePolicy::off) return nullptr;
  const auto limit = is_standard ? options.trace_limit.value_or(standard_trace_limit) : options.trace_limit;
  const auto folder = std::make_shared<trace::Folder>(options.trace_folder, limit);
  return std::make_unique<observe::TraceSink>(std::bind_front(&trace::Folder::write, folder),
                                              options.limits.requests + 10'000, log);
}

}  // namespace

ResolverDaemon::ResolverDaemon(Options options)
    : options_(std::move(options)),
      root_setup_(options_.resolver),
      settings_(root_setup_.settings_for(options_.resolver.profile)),
      state_(settings_, options_.cache),
      log_(options_.log_folder, options_.log_level),
      traces_(open_traces(options_, log_)),
      admission_(limits_of(options_)) {
  std::vector<net::Port> ports = bind_dns_ports(options_);
  std::optional<net::Port> gateway = bind_gateway();
  if (ports.empty() && !gateway) throw UsageError("every port is off, so there is nothing to serve");
  while (workers_.size() < options_.workers) add_worker(ports, gateway);
  if (const auto endpoint = options_.metrics_endpoint()) serve_metrics(*endpoint);
  for (const net::Port& port : ports) {
    endpoints_.push_back(port.endpoint());
    log_.write(observe::LogLevel::info, "listening on " + port.endpoint().to_string());
  }
  for (const auto& worker : workers_) worker->start();
}

std::optional<net::Port> ResolverDaemon::bind_gateway() {
  const auto endpoint = options_.tp2.endpoint();
  if (!endpoint) return std::nullopt;
  std::optional<net::Port> port;
  try {
    port.emplace(*endpoint, options_.workers);
  } catch (const std::system_error& error) {
    // Whoever moved only the first port, to run a second resolver, did not ask for this one.
    if (options_.tp2.listen || !options_.listen) {
      throw std::runtime_error(fmt::format("{} (the TP2 port; see --tp2-listen)", error.what()));
    }
    log_.write(observe::LogLevel::warning,
               warnings_.emplace_back(fmt::format("no TP2 gateway: {} (see --tp2-listen)", error.what())));
    return std::nullopt;
  }
  gateway_log_ = std::make_unique<tp2::FileLog>(tp2::LogFiles{options_.log_folder / "all.log"},
                                                tp2::FileLog::Echo::none);
  gateway_log_->about_self(tp2::Event::started, nullptr,
                           start_entry(endpoint->port, options_.resolver.timeout, true));
  return port;
}

void ResolverDaemon::serve_metrics(const Endpoint& endpoint) {
  std::vector<listen::Worker*> workers;
  for (const auto& worker : workers_) workers.push_back(worker.get());
  metrics_.emplace(endpoint, workers, admission_, [this]() -> std::vector<admin::Metric> {
    const auto usage = state_.store.usage();
    return {{admin::Metric::Kind::gauge, "cache_entries", "Answers, delegations and failures in the cache.",
             usage.entries},
            {admin::Metric::Kind::gauge, "cache_bytes", "The memory that they take.", usage.bytes},
            {admin::Metric::Kind::counter, "traces_lost_total", "Trace files that could not be written.",
             traces_ ? traces_->failures() : 0}};
  });
}

std::shared_ptr<cache::SharedStore> ResolverDaemon::make_shared_store(Runtime& runtime) {
  if (!options_.shared_cache) return nullptr;
  if (options_.resolver.profile == Profile::sharif) {
    throw UsageError("--shared-cache belongs to the standard profile");
  }
  if (!root_setup_.outbound_rules().destinations.contains(options_.shared_cache->server.address)) {
    throw UsageError("--shared-cache is outside --only-upstream");
  }
  auto store = cache::connect_to_redis(runtime, *options_.shared_cache, log_);
  if (!store) {
    throw UsageError(
        "--shared-cache needs a build with hiredis: run scripts/package.sh, which installs libhiredis-dev");
  }
  return store;
}

Service& ResolverDaemon::make_service(listen::Worker& worker, const observe::ServiceContext& context) {
  auto shared_store = make_shared_store(worker.runtime());
  if (options_.resolver.profile == Profile::sharif) {
    return worker.make<sharif::SharifService>(worker.runtime(), context);
  }
  return worker.make<standard::StandardService>(worker.runtime(), context, state_,
                                                options_.tracing.value_or(observe::TracePolicy::failures),
                                                std::move(shared_store));
}

void ResolverDaemon::add_worker(std::vector<net::Port>& ports, std::optional<net::Port>& gateway) {
  listen::Worker& worker = *workers_.emplace_back(
      std::make_unique<listen::Worker>(root_setup_.outbound_rules(), admission_, log_));
  const observe::ServiceContext context{settings_, options_.allowed, traces_.get(), log_, worker.counters()};
  Service& service = make_service(worker, context);
  for (net::Port& port : ports) worker.serve(port, service);
  if (!gateway) return;
  auto& primary_of_nothing = worker.make<tp2::Primary>(worker.runtime(), *gateway_log_);
  worker.serve(*gateway, worker.make<tp2::GatewayService>(worker.runtime(), context, *gateway_log_),
               std::bind_front(&tp2::Primary::serve, &primary_of_nothing));
}

void ResolverDaemon::stop(std::string_view cause) {
  // Workers wait on one another's look-ups, so all are told before any is waited for.
  for (const auto& worker : workers_) worker->stop();
  for (const auto& worker : workers_) worker->join();
  log_.write(observe::LogLevel::info, fmt::format("stopped by {}", cause));
  if (gateway_log_) gateway_log_->about_self(tp2::Event::stopped, nullptr, cause);
}

Result<Done> ResolverDaemon::reload() {
  log_.reopen();
  if (gateway_log_) gateway_log_->reopen();
  Result<Done> result = root_setup_.lab() != nullptr ? root_setup_.lab()->reload() : Done{};
  log_.write(result ? observe::LogLevel::info : observe::LogLevel::error,
             result ? "reloaded" : "not reloaded: " + result.error().message);
  return result;
}

}  // namespace rootwalk::app
