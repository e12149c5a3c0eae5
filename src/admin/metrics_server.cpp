#include "admin/metrics_server.h"

#include <fmt/format.h>

#include "base/promise.h"

namespace rootwalk::admin {
namespace {

constexpr size_t max_connections = 256;

Descriptor listen_for_metrics(const Endpoint& endpoint) {
  try {
    return net::listen_tcp(endpoint);
  } catch (const std::system_error& error) {
    throw std::runtime_error(
        fmt::format("cannot serve --metrics on {}: {}", endpoint.to_string(), error.code().message()));
  }
}

}  // namespace

MetricsServer::MetricsServer(const Endpoint& endpoint, std::vector<listen::Worker*> workers,
                             const listen::Admission& admission, std::function<std::vector<Metric>()> more)
    : workers_(std::move(workers)),
      admission_(admission),
      more_(std::move(more)),
      connections_(max_connections),
      listener_(
          runtime_.loop(), listen_for_metrics(endpoint),
          [this](auto stream, const Endpoint& client) { runtime_.spawn(serve(std::move(stream), client)); }),
      thread_([this] {
        runtime_.spawn(listener_.run());
        runtime_.loop().run();
      }) {}

MetricsServer::~MetricsServer() {
  runtime_.post([this] { runtime_.loop().interrupt(); });
}

Task<> MetricsServer::serve(std::unique_ptr<net::TcpStream> stream, Endpoint client) {
  const listen::Quota::Ticket place = connections_.take(client.address);
  const HttpHandler handler = std::bind_front(&MetricsServer::respond, this);
  if (place) co_await serve_http(runtime_, *stream, handler);
}

Task<HttpResponse> MetricsServer::respond(std::string path) {
  HttpResponse response{404, "Try /metrics or /health.\n"};
  if (path == "/metrics") {
    response = {200, to_text(collect()), "text/plain; version=0.0.4; charset=utf-8"};
  } else if (path == "/health" || path == "/healthz") {
    const bool is_well = co_await is_healthy();
    response = {is_well ? 200 : 503, is_well ? "ok\n" : "a worker does not respond\n"};
  }
  co_return response;
}

std::vector<Metric> MetricsServer::collect() const {
  std::vector<const observe::Counters*> counters;
  counters.reserve(workers_.size());
  for (listen::Worker* worker : workers_) counters.push_back(&worker->events().counters());
  std::vector<Metric> metrics = more_ ? more_() : std::vector<Metric>();
  std::ranges::copy(common_metrics(counters, admission_), std::back_inserter(metrics));
  return metrics;
}

Task<bool> MetricsServer::is_healthy() {
  for (listen::Worker* worker : workers_) {
    const Promise<Done> pong;
    worker->runtime().post([pong] { pong.set({}); });
    const std::optional<Done> heard = co_await pong.wait(runtime_, runtime_.now() + 1s);
    if (!heard) co_return false;
  }
  co_return true;
}

}  // namespace rootwalk::admin
