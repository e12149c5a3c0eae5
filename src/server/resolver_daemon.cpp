#include "server/resolver_daemon.h"

#include <fmt/core.h>

namespace rootwalk::server {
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

}  // namespace

ResolverDaemon::ResolverDaemon(Options options)
    : options_(std::move(options)),
      hierarchy_(options_.resolver),
      settings_(hierarchy_.settings_for(options_.resolver.profile)),
      log_(options_.log_folder, options_.log_level),
      traces_(trace::Folder(options_.trace_folder, std::nullopt), log_),
      gate_(options_.limits) {
  std::vector<net::Port> ports = bind_dns_ports(options_);
  if (ports.empty()) throw UsageError("every port is off, so there is nothing to serve");
  while (workers_.size() < options_.workers) add_worker(ports);
  for (const auto& worker : workers_) worker->start();
  for (const net::Port& port : ports) {
    endpoints_.push_back(port.endpoint());
    log_.write(LogLevel::info, "listening on " + port.endpoint().to_string());
  }
}

void ResolverDaemon::add_worker(std::vector<net::Port>& ports) {
  Worker& worker = *workers_.emplace_back(std::make_unique<Worker>(hierarchy_.outbound_rules(), gate_, log_));
  const Facilities facilities{settings_, options_.allowed, traces_, log_};
  Service& service = worker.make<SharifService>(worker.runtime(), facilities);
  for (net::Port& port : ports) worker.serve(port, service);
}

ResolverDaemon::~ResolverDaemon() {
  // Workers wait on one another's look-ups, so none is destroyed until all have ended.
  for (const auto& worker : workers_) worker->stop();
  for (const auto& worker : workers_) worker->join();
  log_.write(LogLevel::info, "stopped");
}

Result<Done> ResolverDaemon::reload() {
  log_.reopen();
  Result<Done> result = hierarchy_.lab() != nullptr ? hierarchy_.lab()->reload() : Done{};
  log_.write(result ? LogLevel::info : LogLevel::error,
             result ? "reloaded" : "not reloaded: " + result.error().message);
  return result;
}

}  // namespace rootwalk::server
