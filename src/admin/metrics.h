#pragma once

#include "listen/worker.h"

struct mg_context;
struct mg_connection;

namespace rootwalk::admin {

struct Metric {
  enum class Kind { counter, gauge };

  Kind kind;
  /// Without the `rootwalk_` in front.
  std::string name;
  std::string help;
  uint64_t value;
};

/// Serves /metrics for Prometheus and /health, on threads of its own.
class MetricsServer : Pinned {
 public:
  /// `more` gives the metrics that the workers and the gate do not know. Throws on a busy port.
  MetricsServer(const Endpoint& endpoint, std::vector<listen::Worker*> workers,
                const listen::Admission& admission, std::function<std::vector<Metric>()> more = {});
  ~MetricsServer();

 private:
  static int respond(mg_connection* connection, void* self);
  std::vector<Metric> collect() const;
  /// Whether every worker's loop is turning.
  bool is_healthy() const;

  std::vector<listen::Worker*> workers_;
  const listen::Admission& admission_;
  std::function<std::vector<Metric>()> more_;
  mg_context* context_;
};

}  // namespace rootwalk::admin
