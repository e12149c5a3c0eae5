#pragma once

#include <random>

#include "admin/control_server.h"
#include "admin/metrics_server.h"
#include "admin/web/web_server.h"
#include "app/cache_keeper.h"
#include "app/daemon.h"
#include "app/privileges.h"
#include "app/profiles.h"
#include "app/reloader.h"
#include "tp2/files/file_log.h"

namespace rootwalk::app {

/// The resolver of an RFC 1035 hierarchy, with its TP2 gateway.
class ResolverDaemon final : public Daemon {
 public:
  ResolverDaemon(Config config, ConfigSource reread);

  Result<Done> reload() override;
  void stop(std::string_view cause) override;

  const std::vector<Endpoint>& endpoints() const { return endpoints_; }
  bool writes_traces() const { return traces_ != nullptr; }
  /// What a user should hear of the start.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  struct Ports {
    std::vector<net::Port> dns;
    std::vector<std::pair<Transport, net::Port>> encrypted;
    std::optional<net::Port> gateway;
    Descriptor web;
    Descriptor metrics;
  };

  Ports bind_ports();
  std::optional<net::Port> bind_gateway();
  void open_gateway_log(const Endpoint& endpoint);
  tp2::Log& gateway_log();
  void log_start(bool has_gateway);
  void log_sources();
  void open_traces();
  dnssec::SharedAnchors anchors_in_force() const;
  void add_worker(Ports& ports, const ResolverFiles& files);
  void make_household();
  void bind_control_socket();
  void serve_control();
  void serve_page(Descriptor listening, const ResolverFiles& files);
  Task<> look_up_for_page(Runtime& runtime, dns::Question request, trace::WalkReport& report) const;
  admin::History history() const {
    return {recorders_, role_.resolver.profile == Profile::sharif, household_.get()};
  }
  std::vector<listen::Worker*> workers() const;
  std::vector<admin::Metric> own_metrics() const;
  admin::Status status();
  Result<admin::Reloaded> reload_and_report();
  void wait_for_cache_file() const;
  void apply(const Config& fresh, const StartingPoints& roots, const ResolverFiles& files);

  /// As it was at the start.
  const Config config_;
  const ResolverRole& role_;
  Privileges privileges_{config_.options.user};
  Instant started_at_ = net::now();
  Reloader reloader_;
  observe::ServiceLog log_;
  std::unique_ptr<ProfileSetup> profile_;
  std::unique_ptr<observe::TraceSink> traces_;
  /// Null without a gateway, and unless the log goes to a file.
  std::unique_ptr<tp2::FileLog> gateway_file_;
  tp2::NoLog no_gateway_log_;
  listen::Admission admission_;
  std::vector<Endpoint> endpoints_;
  /// Every port, for the log and `ctl status`.
  std::vector<std::string> listeners_;
  std::vector<std::string> warnings_;
  std::optional<CacheKeeper> cache_keeper_;
  history::Recorders recorders_{std::random_device()()};
  /// Null unless the standard profile has something for it to do.
  std::unique_ptr<admin::Household> household_;
  std::vector<std::unique_ptr<listen::Worker>> workers_;
  std::optional<admin::MetricsServer> metrics_;
  std::optional<admin::WebServer> web_;
  std::optional<net::UnixListener> control_socket_;
  std::optional<admin::ControlServer> control_;
};

}  // namespace rootwalk::app
