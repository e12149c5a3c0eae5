#pragma once

#include "server/daemon.h"
#include "server/hierarchy.h"
#include "server/sharif_service.h"

namespace rootwalk::server {

/// The resolver of an RFC 1035 hierarchy.
class ResolverDaemon final : public Daemon {
 public:
  explicit ResolverDaemon(Options options);
  ~ResolverDaemon() override;

  Result<Done> reload() override;
  const std::vector<Endpoint>& endpoints() const { return endpoints_; }

 private:
  void add_worker(std::vector<net::Port>& ports);

  Options options_;
  Hierarchy hierarchy_;
  resolve::Settings settings_;
  ServiceLog log_;
  TraceSink traces_;
  Gate gate_;
  std::vector<Endpoint> endpoints_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace rootwalk::server
