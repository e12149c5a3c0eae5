#include "admin/metrics.h"

#include <fmt/format.h>

namespace rootwalk::admin {

std::vector<Metric> common_metrics(const std::vector<const observe::Counters*>& workers,
                                   const listen::Admission& admission) {
  using observe::Counters;
  const auto total = [&](std::string_view name, Counter Counters::*counter, std::string_view help) {
    Metric metric{Metric::Kind::counter, name, help, 0};
    for (const Counters* counters : workers) metric.value += (counters->*counter).value();
    return metric;
  };
  return {
      total("udp_requests_total", &Counters::udp_requests, "Requests received over UDP."),
      total("tcp_requests_total", &Counters::tcp_requests, "Requests received over TCP."),
      total("over_limit_total", &Counters::over_limit, "Requests and connections refused by a limit."),
      total("cache_hits_total", &Counters::cache_hits,
            "Requests of the standard profile answered from its cache."),
      total("cache_misses_total", &Counters::cache_misses,
            "Requests of the standard profile that needed servers."),
      total("shared_cache_hits_total", &Counters::shared_cache_hits,
            "Requests answered from the shared cache."),
      total("stale_answers_total", &Counters::stale_answers, "Expired answers given."),
      total("failures_total", &Counters::failures,
            "Look-ups that failed, or ended in Refused by the Sharif rules."),
      total("upstream_queries_total", &Counters::upstream_queries, "Queries sent over UDP."),
      total("upstream_timeouts_total", &Counters::upstream_timeouts,
            "Queries over UDP that got no reply in time."),
      {Metric::Kind::gauge, "requests_in_flight", "Requests that wait on servers or the disk.",
       admission.requests.in_use()},
      {Metric::Kind::gauge, "tcp_connections", "Open connections from clients.",
       admission.connections.in_use()},
  };
}

std::string to_text(const std::vector<Metric>& metrics) {
  std::string text;
  for (const auto& [kind, name, help, value] : metrics) {
    text += fmt::format("# HELP rootwalk_{0} {1}\n# TYPE rootwalk_{0} {2}\nrootwalk_{0} {3}\n", name, help,
                        kind == Metric::Kind::counter ? "counter" : "gauge", value);
  }
  return text;
}

}  // namespace rootwalk::admin
