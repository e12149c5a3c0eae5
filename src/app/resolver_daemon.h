#pragma once

#include "admin/metrics_server.h"
#include "app/daemon.h"
#include "app/profiles.h"
#include "app/root_setup.h"
#include "tp2/files/file_log.h"

namespace rootwalk::app {

/// The resolver of an RFC 1035 hierarchy, with its TP2 gateway.
class ResolverDaemon final : public Daemon {
 public:
  explicit ResolverDaemon(Config config);

  Result<Done> reload() override;
  void stop(std::string_view cause) override;

  const std::vector<Endpoint>& endpoints() const { return endpoints_; }
  /// What a user should hear of the start.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::optional<net::Port> bind_gateway();
  void log_start(bool has_gateway);
  void log_anchors();
  void serve_metrics(const Endpoint& endpoint);
  void add_worker(std::vector<net::Port>& ports, std::optional<net::Port>& gateway);

  Config config_;
  const ResolverRole& role_;
  RootSetup root_setup_;
  observe::ServiceLog log_;
  std::unique_ptr<ProfileSetup> profile_;
  std::unique_ptr<observe::TraceSink> traces_;
  std::unique_ptr<tp2::FileLog> gateway_log_;
  listen::Admission admission_;
  std::vector<Endpoint> endpoints_;
  std::vector<std::string> warnings_;
  std::vector<std::unique_ptr<listen::Worker>> workers_;
  std::optional<admin::MetricsServer> metrics_;
};

}  // namespace rootwalk::app
