#pragma once

#include "admin/http.h"
#include "admin/metrics.h"
#include "admin/side_loop.h"

namespace rootwalk::admin {

/// Serves /metrics for Prometheus and /health. It has a loop of its own, so that it can tell when a
/// worker's is stuck.
class MetricsServer : Pinned {
 public:
  /// `more` gives the metrics that not every server has.
  MetricsServer(Descriptor listener, std::vector<listen::Worker*> workers, const listen::Admission& admission,
                std::function<std::vector<Metric>()> more = {});

 private:
  Task<> serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client);
  Task<HttpResponse> respond(Runtime& runtime, const HttpRequest& request);
  std::vector<Metric> collect() const;

  std::vector<listen::Worker*> workers_;
  const listen::Admission& admission_;
  std::function<std::vector<Metric>()> more_;
  Quota connections_;
  SideLoop loop_;
};

}  // namespace rootwalk::admin
