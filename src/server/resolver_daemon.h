#pragma once

#include "server/daemon.h"
#include "server/facilities.h"
#include "server/hierarchy.h"
#include "server/metrics.h"
#include "tp2/file_log.h"

namespace rootwalk::server {

/// The resolver of an RFC 1035 hierarchy, with its TP2 gateway.
class ResolverDaemon final : public Daemon {
 public:
  explicit ResolverDaemon(Options options);

  Result<Done> reload() override;
  void stop(std::string_view cause) override;

  const std::vector<Endpoint>& endpoints() const { return endpoints_; }
  /// What a user should hear of the start.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::optional<net::Port> bind_gateway();
  void serve_metrics(const Endpoint& endpoint);
  std::shared_ptr<resolve::SharedStore> make_shared_store(Runtime& runtime);
  Service& make_service(Worker& worker, const Facilities& facilities);
  void add_worker(std::vector<net::Port>& ports, std::optional<net::Port>& gateway);

  Options options_;
  Hierarchy hierarchy_;
  resolve::Settings settings_;
  resolve::Commons commons_;
  ServiceLog log_;
  std::unique_ptr<TraceSink> traces_;
  std::unique_ptr<tp2::FileLog> gateway_log_;
  Gate gate_;
  std::vector<Endpoint> endpoints_;
  std::vector<std::string> warnings_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::optional<MetricsServer> metrics_;
};

}  // namespace rootwalk::server
