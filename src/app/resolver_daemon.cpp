#include "app/resolver_daemon.h"

#include <fmt/format.h>
#include <syslog.h>

#include "app/start_line.h"
#include "app/tp2_daemon.h"
#include "base/process.h"
#include "home/setup.h"
#include "tp2/gateway/gateway_service.h"
#include "trace/folder.h"

namespace rootwalk::app {
namespace {

std::vector<net::Port> bind_dns_ports(const std::vector<ListenAddress>& addresses, size_t workers) {
  std::vector<net::Port> ports;
  for (const auto& [endpoint, is_optional] : addresses) {
    try {
      ports.emplace_back(endpoint, workers);
    } catch (const std::system_error& error) {
      if (!is_optional || error.code() == std::errc::address_in_use) throw;
    }
  }
  return ports;
}

}  // namespace

ResolverDaemon::ResolverDaemon(Config config, ConfigSource reread)
    : config_(std::move(config)),
      role_(config_.role.value()),
      reloader_(config_, std::move(reread)),
      log_(config_.options.log),
      admission_(config_.options.limits),
      warnings_(reloader_.roots_at_start().warnings()) {
  open_traces();
  // A reload can keep the old list, but a start that failed would leave the network without a resolver.
  const ResolverFiles files = require_resolver_files(config_, warnings_, Severity::warning);
  profile_ = ProfileSetup::make(config_.options, reloader_.roots_at_start(), files, log_);
  if (config_.options.log.target == observe::LogTarget::syslog && ::access(_PATH_LOG, W_OK) != 0) {
    warnings_.push_back(
        fmt::format("the log is lost until syslog listens at {}: {}", _PATH_LOG, errno_text()));
  }
  bind_control_socket();
  make_household();
  Ports ports;
  privileges_.use_once([&] { ports = bind_ports(); });
  if (ports.gateway) open_gateway_log(ports.gateway->endpoint());
  if (!config_.options.cache_file.path.empty()) {
    cache_keeper_.emplace(config_, *profile_->resolver_state(), log_.cache(), warnings_);
  }
  while (workers_.size() < config_.options.workers) add_worker(ports, files);
  if (ports.metrics) {
    metrics_.emplace(std::move(ports.metrics), workers(), admission_, [this] { return own_metrics(); });
  }
  if (ports.web) serve_page(std::move(ports.web), files);
  log_start(ports.gateway.has_value());
  for (const auto& worker : workers_) worker->start();
  serve_control();
  if (household_) household_->start();
}

void ResolverDaemon::open_traces() {
  constexpr size_t max_late_traces = 10'000;
  const TraceConfig& config = role_.traces;
  if (config.policy == observe::TracePolicy::off) return;
  try {
    const auto folder = std::make_shared<trace::Folder>(config.folder, config.size_limit);
    traces_ =
        std::make_unique<observe::TraceSink>(std::bind_front(&trace::Folder::write, folder),
                                             config_.options.limits.requests + max_late_traces, log_.trace());
  } catch (const std::runtime_error& error) {
    if (!config.is_optional) throw;
    warnings_.push_back(
        fmt::format("going on without traces (see --trace-dir and --trace): {}", error.what()));
  }
}

void ResolverDaemon::make_household() {
  const Options& options = config_.options;
  const bool takes_commands = !options.control.empty() || role_.web.port;
  if (profile_->resolver_state() == nullptr ||
      (!takes_commands && options.home.state_folder.empty() && options.home.leases.empty() &&
       options.home.local_root.empty())) {
    return;
  }
  const auto on_change = [this] {
    wait_for_cache_file();
    profile_->refresh();
  };
  household_ = home::make_household({options.home, reloader_.roots_at_start().outbound_rules(),
                                     *profile_->resolver_state(), recorders_, log_.home(), on_change},
                                    warnings_);
  if (household_) profile_->adopt(*household_);
}

ResolverDaemon::Ports ResolverDaemon::bind_ports() {
  Ports ports;
  for (const Endpoint& endpoint : role_.tls.tls_ports) {
    ports.encrypted.emplace_back(Transport::tls, net::Port(endpoint, 0));
  }
  for (const Endpoint& endpoint : role_.tls.https_ports) {
    ports.encrypted.emplace_back(Transport::https, net::Port(endpoint, 0));
  }
  if (role_.web.port) ports.web = admin::listen_for("--web", *role_.web.port);
  if (config_.metrics) ports.metrics = admin::listen_for("--metrics", *config_.metrics);
  // After those, since scripts take an open DNS port to mean that all are.
  ports.dns = bind_dns_ports(config_.dns_ports, config_.options.workers);
  ports.gateway = bind_gateway();
  for (const net::Port& port : ports.dns) {
    endpoints_.push_back(port.endpoint());
    listeners_.push_back(port.endpoint().to_string());
  }
  for (const auto& [transport, port] : ports.encrypted) {
    listeners_.push_back(fmt::format("{} ({})", port.endpoint().to_string(), to_string(transport)));
  }
  if (ports.gateway) listeners_.push_back(ports.gateway->endpoint().to_string() + " (TP2)");
  if (role_.web.port) listeners_.push_back(role_.web.port->to_string() + " (web)");
  return ports;
}

void ResolverDaemon::log_start(bool has_gateway) {
  Config bound = config_;
  std::erase_if(bound.dns_ports, [this](const ListenAddress& port) {
    return std::ranges::count(endpoints_, port.endpoint) == 0;
  });
  if (!has_gateway) bound.tp2_port.reset();
  const bool is_sharif = role_.resolver.profile == Profile::sharif;
  const StartingPoints& roots = reloader_.roots_at_start();
  log_.server().info(start_line(is_sharif ? "sharif" : "standard", roots.to_text(), bound));
  for (const std::string& listener : listeners_) log_.server().info("listening on {}", listener);
  log_sources();
  for (const std::string& warning : config_.warnings) log_.server().warn(warning);
  for (const std::string& warning : warnings_) log_.server().warn(warning);
}

void ResolverDaemon::log_sources() {
  if (const size_t rules = profile_->blocking().rule_count(); rules > 0) {
    log_.server().info("filtering by {}", counted(rules, "rule", "rules"));
  }
  if (const auto anchors = anchors_in_force()) log_.server().info("validating from {}", describe(*anchors));
  if (const std::string copy = household_ ? household_->local_root_status() : ""; !copy.empty()) {
    log_.server().info("--local-root: {}", copy);
  }
}

dnssec::SharedAnchors ResolverDaemon::anchors_in_force() const {
  const standard::SharedResolverState* state = profile_->resolver_state();
  return state != nullptr ? state->anchors.get() : nullptr;
}

std::optional<net::Port> ResolverDaemon::bind_gateway() {
  if (!config_.tp2_port) return std::nullopt;
  const auto& [endpoint, is_optional] = *config_.tp2_port;
  std::optional<net::Port> port;
  try {
    port.emplace(endpoint, config_.options.workers);
  } catch (const std::system_error& error) {
    if (!is_optional) {
      throw std::runtime_error(fmt::format("{} (the TP2 port; see --tp2-listen)", error.what()));
    }
    warnings_.push_back(fmt::format("no TP2 gateway: {} (see --tp2-listen)", error.what()));
    return std::nullopt;
  }
  return port;
}

void ResolverDaemon::open_gateway_log(const Endpoint& endpoint) {
  if (config_.options.log.target == observe::LogTarget::file) {
    gateway_file_ = std::make_unique<tp2::FileLog>(tp2::LogFiles{config_.options.log.folder / "all.log"},
                                                   tp2::FileLog::Echo::none);
  }
  gateway_log().about_self(tp2::Event::started, nullptr,
                           tp2::start_entry(endpoint.port, role_.resolver.settings.timeout, true));
}

tp2::Log& ResolverDaemon::gateway_log() {
  if (gateway_file_) return *gateway_file_;
  return no_gateway_log_;
}

void ResolverDaemon::add_worker(Ports& ports, const ResolverFiles& files) {
  observe::Outputs outputs{log_, traces_.get(), role_.traces.policy};
  if (role_.history_size > 0) {
    outputs.recorder = &recorders_.add(role_.history_size / config_.options.workers);
  }
  if (household_) outputs.on_recorded = household_->add_worker();
  listen::Worker& worker = *workers_.emplace_back(std::make_unique<listen::Worker>(
      reloader_.roots_at_start().outbound_rules(), admission_, config_.options.limits, outputs));
  const observe::ServiceContext context{worker.runtime(), worker.limits().allowed_clients, worker.events()};
  const ProfileSetup::ForWorker equipment = profile_->equip(worker, context);
  for (net::Port& port : ports.dns) worker.serve(port, equipment.service);
  worker.set_certificate(files.certificate);
  for (auto& [transport, port] : ports.encrypted) worker.serve_encrypted(port, equipment.service, transport);
  if (!ports.gateway) return;
  const tp2::Sections sections = config_.options.tp2.sections;
  auto& primary_of_nothing = worker.make<tp2::Primary>(worker.runtime(), gateway_log(), sections);
  worker.serve(*ports.gateway,
               worker.make<tp2::GatewayService>(context, equipment.resolver, gateway_log(), sections),
               std::bind_front(&tp2::Primary::serve, &primary_of_nothing));
}

void ResolverDaemon::bind_control_socket() {
  try {
    if (!config_.options.control.empty()) control_socket_.emplace(config_.options.control);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("cannot serve --control at {}: {}", config_.options.control.string(), error.what()));
  }
}

void ResolverDaemon::serve_control() {
  if (!control_socket_) return;
  control_.emplace(
      *control_socket_, reloader_.roots_at_start().outbound_rules(),
      admin::Controls{
          [this] { return status(); }, [this] { return reload_and_report(); }, profile_->resolver_state(),
          [this](Runtime& runtime) { return profile_->connect_to_shared_cache(runtime); },
          [this] { wait_for_cache_file(); },
          [this] { return cache_keeper_ ? cache_keeper_->save_after_flush() : Done{}; }, history()});
}

void ResolverDaemon::serve_page(Descriptor listening, const ResolverFiles& files) {
  web_.emplace(std::move(listening), reloader_.roots_at_start().outbound_rules(),
               admin::WebServer::ResolverAccess{history(), workers(),
                                                std::bind_front(&ResolverDaemon::look_up_for_page, this),
                                                profile_->resolver_state()},
               files.web_access);
}

Task<> ResolverDaemon::look_up_for_page(Runtime& runtime, dns::Question request,
                                        trace::WalkReport& report) const {
  const LookUpSetup setup = profile_->look_up_setup();
  report = setup.report_on(request);
  const Task<std::string> look_up = look_up_afresh(runtime, setup, std::move(request), report);
  co_await look_up;
}

std::vector<listen::Worker*> ResolverDaemon::workers() const {
  std::vector<listen::Worker*> all;
  all.reserve(workers_.size());
  for (const auto& worker : workers_) all.push_back(worker.get());
  return all;
}

std::vector<admin::Metric> ResolverDaemon::own_metrics() const {
  using Kind = admin::Metric::Kind;
  const standard::SharedResolverState* state = profile_->resolver_state();
  const cache::ByteStore::Usage usage = state != nullptr ? state->cache_usage() : cache::ByteStore::Usage();
  const auto speculation = state != nullptr ? state->speculation.ledger.totals() : prefetch::Ledger::Totals();
  std::vector<admin::Metric> metrics{
      {Kind::counter, "speculative_walks_total", "Walks for what a client was likely to ask.",
       speculation.walks},
      {Kind::counter, "speculative_used_total", "Those of them whose result a request needed.",
       speculation.used_walks},
      {Kind::counter, "speculative_queries_total", "The queries of all speculative walks.",
       speculation.queries},
      {Kind::gauge, "cache_entries", "Record sets, ready replies, delegations and failures in the cache.",
       usage.entries},
      {Kind::gauge, "cache_bytes", "The memory that they take.", usage.bytes},
      {Kind::gauge, "block_rules", "Rules of block lists and response policy zones.",
       profile_->blocking().rule_count()},
      {Kind::counter, "traces_lost_total", "Trace files that could not be written.",
       traces_ ? traces_->failures() : 0}};
  if (household_) std::ranges::copy(household_->metrics(), std::back_inserter(metrics));
  return metrics;
}

admin::Status ResolverDaemon::status() {
  admin::Status status{.profile = role_.resolver.profile == Profile::sharif ? "sharif" : "standard",
                       .uptime = net::now() - started_at_,
                       .listeners = listeners_,
                       .metrics = admin::common_metrics(workers(), admission_),
                       .blocking = profile_->blocking(),
                       .now = std::chrono::system_clock::now()};
  reloader_.add_to(status);
  if (const auto anchors = anchors_in_force()) status.anchors = describe(*anchors);
  if (const auto* state = profile_->resolver_state()) status.network_faults = state->network_faults();
  if (household_) status.local_root = household_->local_root_status();
  std::ranges::copy(own_metrics(), std::back_inserter(status.metrics));
  return status;
}

Result<Done> ResolverDaemon::reload() {
  const Result<admin::Reloaded> reloaded = reload_and_report();
  if (!reloaded) return reloaded.error();
  if (!reloaded->needs_restart.empty() && !config_.options.log.prints_warnings()) {
    print_error(reloaded->summary());
  }
  return Done{};
}

Result<admin::Reloaded> ResolverDaemon::reload_and_report() {
  log_.reopen();
  if (gateway_file_) gateway_file_->reopen();
  wait_for_cache_file();
  Result<admin::Reloaded> reloaded = reloader_.reload(log_, std::bind_front(&ResolverDaemon::apply, this));
  trim_heap();  // The old lists have been freed.
  return reloaded;
}

void ResolverDaemon::wait_for_cache_file() const {
  if (cache_keeper_) cache_keeper_->wait_until_loaded();
}

void ResolverDaemon::apply(const Config& fresh, const StartingPoints& roots, const ResolverFiles& files) {
  profile_->apply(roots, files);
  admission_.set_limits(fresh.options.limits);
  // The port stays until a restart, and must not lose its token because the file now names another.
  if (web_ && fresh.role->web.port == role_.web.port) web_->set_access(files.web_access);
  for (const auto& worker : workers_) {
    worker->run([&] {
      worker->set_limits(fresh.options.limits);
      // The ports stay open until a restart, even if the file no longer has them.
      if (files.certificate) worker->set_certificate(files.certificate);
    });
  }
  log_sources();
}

void ResolverDaemon::stop(std::string_view cause) {
  if (household_) household_->stop();
  control_.reset();  // A reload needs the workers.
  control_socket_.reset();
  web_.reset();
  // Workers wait on one another's look-ups, so all are told before any is waited for.
  for (const auto& worker : workers_) worker->stop();
  for (const auto& worker : workers_) worker->join();
  if (household_) household_->finish();
  if (cache_keeper_) cache_keeper_->finish();
  log_.server().info("stopped by {}", cause);
  gateway_log().about_self(tp2::Event::stopped, nullptr, cause);
}

}  // namespace rootwalk::app
