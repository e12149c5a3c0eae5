#include "admin/metrics.h"

#include <civetweb.h>
#include <fmt/format.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <algorithm>
#include <future>

namespace rootwalk::admin {
namespace {

std::string exposition_of(const std::vector<Metric>& metrics) {
  std::vector<prometheus::MetricFamily> families;
  for (const Metric& metric : metrics) {
    prometheus::ClientMetric sample;
    sample.counter.value = sample.gauge.value = static_cast<double>(metric.value);
    const auto type = metric.kind == Metric::Kind::counter ? prometheus::MetricType::Counter
                                                           : prometheus::MetricType::Gauge;
    families.push_back({"rootwalk_" + metric.name, metric.help, type, {sample}});
  }
  return prometheus::TextSerializer().Serialize(families);
}

int send_text(mg_connection* connection, int status, const std::string& body) {
  mg_response_header_start(connection, status);
  mg_response_header_add(connection, "Content-Type", "text/plain; version=0.0.4; charset=utf-8", -1);
  mg_response_header_add(connection, "Content-Length", std::to_string(body.size()).c_str(), -1);
  mg_response_header_send(connection);
  mg_write(connection, body.data(), body.size());
  return status;
}

}  // namespace

MetricsServer::MetricsServer(const Endpoint& endpoint, std::vector<listen::Worker*> workers,
                             const listen::Admission& admission, std::function<std::vector<Metric>()> more)
    : workers_(std::move(workers)), admission_(admission), more_(std::move(more)) {
  const std::string port = endpoint.to_string();
  std::array<const char*, 7> settings{"listening_ports",    port.c_str(), "num_threads", "4",
                                      "request_timeout_ms", "2000",       nullptr};
  mg_callbacks callbacks{};
  callbacks.begin_request = [](mg_connection* connection) {
    return respond(connection, mg_get_request_info(connection)->user_data);
  };
  mg_init_library(0);
  context_ = mg_start(&callbacks, this, settings.data());
  if (context_ != nullptr) return;
  const std::string cause = endpoint.address.is_v4() || mg_check_feature(MG_FEATURES_IPV6) != 0
                                ? "the port is busy, or not ours to take"
                                : "this system's CivetWeb has no IPv6";
  mg_exit_library();
  throw std::runtime_error(fmt::format("cannot serve --metrics on {}: {}", port, cause));
}

MetricsServer::~MetricsServer() {
  mg_stop(context_);
  mg_exit_library();
}

int MetricsServer::respond(mg_connection* connection, void* self) {
  const auto& server = *static_cast<const MetricsServer*>(self);
  const char* uri = mg_get_request_info(connection)->local_uri;
  const std::string_view path = uri != nullptr ? uri : "";
  if (path == "/metrics") return send_text(connection, 200, exposition_of(server.collect()));
  if (path != "/health" && path != "/healthz") {
    return send_text(connection, 404, "Try /metrics or /health.\n");
  }
  return server.is_healthy() ? send_text(connection, 200, "ok\n")
                             : send_text(connection, 503, "a worker does not respond\n");
}

std::vector<Metric> MetricsServer::collect() const {
  std::vector<Metric> metrics = more_ ? more_() : std::vector<Metric>();
  const auto count = [&](const char* name, const char* help, auto counter_of) {
    uint64_t sum = 0;
    for (listen::Worker* worker : workers_) sum += counter_of(*worker).value();
    metrics.push_back({Metric::Kind::counter, name, help, sum});
  };
  const auto own = [](Counter observe::Counters::*counter) {
    return
        [counter](listen::Worker& worker) -> const Counter& { return worker.events().counters().*counter; };
  };
  count("udp_requests_total", "Requests received over UDP.", own(&observe::Counters::udp_requests));
  count("tcp_requests_total", "Requests received over TCP.", own(&observe::Counters::tcp_requests));
  count("over_limit_total", "Requests and connections refused by a limit.",
        own(&observe::Counters::over_limit));
  count("cache_hits_total", "Requests of the standard profile answered from its cache.",
        own(&observe::Counters::cache_hits));
  count("cache_misses_total", "Requests of the standard profile that needed servers.",
        own(&observe::Counters::cache_misses));
  count("shared_cache_hits_total", "Requests answered from the shared cache.",
        own(&observe::Counters::shared_cache_hits));
  count("stale_answers_total", "Expired answers given.", own(&observe::Counters::stale_answers));
  count("failures_total", "Look-ups that ended in SERVFAIL, or in Refused by the Sharif rules.",
        own(&observe::Counters::failures));
  count("upstream_queries_total", "Queries sent over UDP.", own(&observe::Counters::upstream_queries));
  count("upstream_timeouts_total", "Queries over UDP that got no reply in time.",
        own(&observe::Counters::upstream_timeouts));
  metrics.push_back({Metric::Kind::gauge, "requests_in_flight", "Requests that wait on servers or the disk.",
                     admission_.requests.in_use()});
  metrics.push_back({Metric::Kind::gauge, "tcp_connections", "Open connections from clients.",
                     admission_.connections.in_use()});
  return metrics;
}

bool MetricsServer::is_healthy() const {
  return std::ranges::all_of(workers_, [](listen::Worker* worker) {
    const auto pong = std::make_shared<std::promise<void>>();
    const std::future<void> heard = pong->get_future();
    worker->runtime().post([pong] { pong->set_value(); });
    return heard.wait_for(1s) == std::future_status::ready;
  });
}

}  // namespace rootwalk::admin
