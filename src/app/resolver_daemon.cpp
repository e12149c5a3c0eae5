#include "app/resolver_daemon.h"

#include <fmt/format.h>

#include "app/start_line.h"
#include "app/tp2_daemon.h"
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

std::unique_ptr<observe::TraceSink> open_traces(const TraceConfig& config, size_t max_requests,
                                                observe::ServiceLog& log) {
  constexpr size_t max_late_traces = 10'000;
  if (config.policy == observe::TracePolicy::off) return nullptr;
  const auto folder = std::make_shared<trace::Folder>(config.folder, config.size_limit);
  return std::make_unique<observe::TraceSink>(std::bind_front(&trace::Folder::write, folder),
                                              max_requests + max_late_traces, log);
}

}  // namespace

ResolverDaemon::ResolverDaemon(Config config, ConfigSource reread)
    : config_(std::move(config)),
      role_(std::get<ResolverRole>(config_.role)),
      reread_(std::move(reread)),
      root_setup_(role_.resolver),
      log_(role_.log_folder, role_.log_level),
      traces_(open_traces(role_.traces, config_.limits.requests, log_)),
      admission_(config_.limits),
      warnings_(root_setup_.warnings()) {
  const ResolverFiles files = require_resolver_files(role_, warnings_);
  profile_ = ProfileSetup::make(role_, root_setup_, files, log_);
  bind_control_socket();
  if (!role_.cache_file.path.empty()) {
    cache_keeper_.emplace(role_, *profile_->resolver_state(), log_, warnings_);
  }
  Ports ports = bind_ports();
  while (workers_.size() < role_.workers) add_worker(ports, files);
  if (config_.metrics) {
    metrics_.emplace(*config_.metrics, workers(), admission_, [this] { return own_metrics(); });
  }
  if (ports.web) serve_page(std::move(ports.web), files);
  log_start(ports.gateway.has_value(), files);
  for (const auto& worker : workers_) worker->start();
  serve_control();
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
  // After those, since scripts take an open DNS port to mean that all are.
  ports.dns = bind_dns_ports(config_.dns_ports, role_.workers);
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

void ResolverDaemon::log_start(bool has_gateway, const ResolverFiles& files) {
  Config bound = config_;
  std::erase_if(bound.dns_ports, [this](const ListenAddress& port) {
    return std::ranges::count(endpoints_, port.endpoint) == 0;
  });
  if (!has_gateway) bound.tp2_port.reset();
  const bool is_sharif = role_.resolver.profile == Profile::sharif;
  log_.write(observe::LogLevel::info,
             start_line(is_sharif ? "sharif" : "standard", root_setup_.starting_points(), bound));
  for (const std::string& listener : listeners_) {
    log_.write(observe::LogLevel::info, "listening on " + listener);
  }
  log_sources(files);
  for (const std::string& warning : config_.warnings) log_.write(observe::LogLevel::warning, warning);
  for (const std::string& warning : warnings_) log_.write(observe::LogLevel::warning, warning);
}

void ResolverDaemon::log_sources(const ResolverFiles& files) {
  if (const size_t rules = files.filter.size(); rules > 0) {
    log_.write(observe::LogLevel::info, "filtering by " + counted(rules, "rule", "rules"));
  }
  if (role_.resolver.profile == Profile::standard && root_setup_.anchors()) {
    log_.write(observe::LogLevel::info, "validating from " + describe(*root_setup_.anchors()));
  }
}

std::optional<net::Port> ResolverDaemon::bind_gateway() {
  if (!config_.tp2_port) return std::nullopt;
  const auto& [endpoint, is_optional] = *config_.tp2_port;
  std::optional<net::Port> port;
  try {
    port.emplace(endpoint, role_.workers);
  } catch (const std::system_error& error) {
    if (!is_optional) {
      throw std::runtime_error(fmt::format("{} (the TP2 port; see --tp2-listen)", error.what()));
    }
    warnings_.push_back(fmt::format("no TP2 gateway: {} (see --tp2-listen)", error.what()));
    return std::nullopt;
  }
  gateway_log_ =
      std::make_unique<tp2::FileLog>(tp2::LogFiles{role_.log_folder / "all.log"}, tp2::FileLog::Echo::none);
  gateway_log_->about_self(tp2::Event::started, nullptr,
                           tp2::start_entry(endpoint.port, role_.resolver.settings.timeout, true));
  return port;
}

void ResolverDaemon::add_worker(Ports& ports, const ResolverFiles& files) {
  observe::Outputs outputs{log_, traces_.get(), role_.traces.policy};
  if (role_.history_size > 0) {
    recorders_.push_back(
        std::make_unique<history::Recorder>(role_.history_size / role_.workers, workers_.size()));
    outputs.recorder = recorders_.back().get();
  }
  listen::Worker& worker = *workers_.emplace_back(
      std::make_unique<listen::Worker>(root_setup_.outbound_rules(), admission_, config_.limits, outputs));
  const observe::ServiceContext context{worker.runtime(), worker.limits().allowed_clients, worker.events()};
  const ProfileSetup::ForWorker equipment = profile_->equip(worker, context);
  for (net::Port& port : ports.dns) worker.serve(port, equipment.service);
  worker.set_certificate(files.certificate);
  for (auto& [transport, port] : ports.encrypted) worker.serve_encrypted(port, equipment.service, transport);
  if (!ports.gateway) return;
  auto& primary_of_nothing = worker.make<tp2::Primary>(worker.runtime(), *gateway_log_, config_.tp2_sections);
  worker.serve(
      *ports.gateway,
      worker.make<tp2::GatewayService>(context, equipment.resolver, *gateway_log_, config_.tp2_sections),
      std::bind_front(&tp2::Primary::serve, &primary_of_nothing));
}

void ResolverDaemon::stop(std::string_view cause) {
  control_.reset();  // A reload needs the workers.
  control_socket_.reset();
  web_.reset();
  // Workers wait on one another's look-ups, so all are told before any is waited for.
  for (const auto& worker : workers_) worker->stop();
  for (const auto& worker : workers_) worker->join();
  if (cache_keeper_) cache_keeper_->finish();
  log_.write(observe::LogLevel::info, fmt::format("stopped by {}", cause));
  if (gateway_log_) gateway_log_->about_self(tp2::Event::stopped, nullptr, cause);
}

}  // namespace rootwalk::app
