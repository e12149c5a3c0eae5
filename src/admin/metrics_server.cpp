#include "admin/metrics_server.h"

#include "admin/health.h"

namespace rootwalk::admin {
namespace {

constexpr size_t max_connections = 256;

}  // namespace

MetricsServer::MetricsServer(Descriptor listener, std::vector<listen::Worker*> workers,
                             const listen::Admission& admission, std::function<std::vector<Metric>()> more)
    : workers_(std::move(workers)),
      admission_(admission),
      more_(std::move(more)),
      connections_(max_connections),
      loop_(std::move(listener), {}, std::bind_front(&MetricsServer::serve, this)) {}

Task<> MetricsServer::serve(Runtime& runtime, std::unique_ptr<Stream> stream, Endpoint client) {
  const Quota::Ticket place = connections_.take(client.address);
  const HttpHandler handler = std::bind_front(&MetricsServer::respond, this, std::ref(runtime));
  if (place) co_await serve_http(runtime, *stream, handler);
}

Task<HttpResponse> MetricsServer::respond(Runtime& runtime, const HttpRequest& request) {
  const std::string& path = request.path;
  HttpResponse response{404, "Try /metrics or /health.\n"};
  if (path == "/metrics") {
    response = {200, to_text(collect()), "text/plain; version=0.0.4; charset=utf-8"};
  } else if (path == "/health" || path == "/healthz") {
    const bool is_well = co_await all_respond(runtime, workers_);
    response = {is_well ? 200 : 503, is_well ? "ok\n" : "a worker does not respond\n"};
  }
  co_return response;
}

std::vector<Metric> MetricsServer::collect() const {
  std::vector<Metric> metrics = more_ ? more_() : std::vector<Metric>();
  std::ranges::copy(common_metrics(workers_, admission_), std::back_inserter(metrics));
  return metrics;
}

}  // namespace rootwalk::admin
