#pragma once

#include "admin/metrics_server.h"
#include "app/daemon.h"
#include "tp2/files/file_log.h"
#include "tp2/node/node.h"

namespace rootwalk::app {

/// A TP2 server as its configuration file describes it. One loop serves it, so that its zones, cache
/// and timers need no locks.
class Tp2Daemon final : public Daemon {
 public:
  explicit Tp2Daemon(Config config);

  Result<Done> reload() override;
  void stop(std::string_view cause) override;

 private:
  void warn_of_default_address();
  void open_log(const tp2::Config& loaded);
  void log_reading(const tp2::Config& loaded);
  void start(const tp2::Config& loaded);

  Config config_;
  const Options& options_ = config_.options;
  Endpoint self_;
  std::unique_ptr<tp2::FileLog> log_;
  tp2::Config served_;
  observe::ServiceLog service_log_;
  listen::Admission admission_;
  listen::Worker worker_;
  tp2::Node* node_ = nullptr;
  std::optional<admin::MetricsServer> metrics_;
};

}  // namespace rootwalk::app
