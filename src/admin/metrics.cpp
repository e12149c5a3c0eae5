#include "admin/metrics.h"

#include <fmt/format.h>

#include "dns/presentation.h"

namespace rootwalk::admin {
namespace {

using observe::Counters;
using Workers = std::vector<listen::Worker*>;

template <class Pick>
uint64_t sum_over(const Workers& workers, Pick pick) {
  uint64_t sum = 0;
  for (listen::Worker* worker : workers) sum += std::invoke(pick, worker->events().counters()).value();
  return sum;
}

Metric responses_of(const Workers& workers) {
  Metric metric{Metric::Kind::counter, "responses_total", "RFC 1035 replies, by the code in their header."};
  for (uint8_t code = 0; code < std::tuple_size_v<decltype(Counters::responses)>; ++code) {
    const uint64_t count = sum_over(
        workers, [code](const Counters& each) -> auto& { return each.responses[code]; });
    if (count == 0 && dns::Rcode{code} > dns::Rcode::refused) continue;
    metric.samples.push_back(
        {fmt::format("{{rcode=\"{}\"}}", dns::to_string(dns::Rcode{code})), std::to_string(count)});
  }
  return metric;
}

Metric validations_of(const Workers& workers) {
  const auto sample = [&](std::string_view result, Counter Counters::*counter) {
    return Metric::Sample{fmt::format("{{result=\"{}\"}}", result),
                          std::to_string(sum_over(workers, counter))};
  };
  return {Metric::Kind::counter,
          "validations_total",
          "Cache misses that were validated, by their DNSSEC result.",
          0,
          {sample("secure", &Counters::secure), sample("insecure", &Counters::insecure),
           sample("bogus", &Counters::bogus)}};
}

Metric latency_of(const Workers& workers) {
  constexpr auto& bounds = observe::Histogram::bounds;
  Metric metric{Metric::Kind::histogram, "request_duration_seconds",
                "The time from a request to its reply. One that waits for nothing counts as zero."};
  uint64_t count = 0;
  for (size_t index = 0; index <= bounds.size(); ++index) {
    count += sum_over(
        workers, [index](const Counters& each) -> auto& { return each.latency.buckets[index]; });
    const std::string bound =
        index < bounds.size() ? fmt::format("{}", in_milliseconds(bounds[index]) / 1000) : "+Inf";
    metric.samples.push_back({fmt::format("_bucket{{le=\"{}\"}}", bound), std::to_string(count)});
  }
  const uint64_t sum = sum_over(
      workers, [](const Counters& each) -> auto& { return each.latency.microseconds; });
  metric.samples.push_back({"_sum", fmt::format("{}", static_cast<double>(sum) / 1e6)});
  metric.samples.push_back({"_count", std::to_string(count)});
  return metric;
}

}  // namespace

std::vector<Metric> common_metrics(const Workers& workers, const listen::Admission& admission) {
  const auto total = [&](std::string_view name, Counter Counters::*counter, std::string_view help) {
    return Metric{Metric::Kind::counter, name, help, sum_over(workers, counter)};
  };
  const auto requests = [&](std::string_view name, Transport transport, std::string_view help) {
    const auto pick = [transport](const Counters& each) -> auto& {
      return each.requests[static_cast<size_t>(transport)];
    };
    return Metric{Metric::Kind::counter, name, help, sum_over(workers, pick)};
  };
  return {
      requests("udp_requests_total", Transport::udp, "Requests received over UDP."),
      requests("tcp_requests_total", Transport::tcp, "Requests received over TCP."),
      requests("tls_requests_total", Transport::tls, "Requests received over TLS."),
      requests("https_requests_total", Transport::https, "Requests received over HTTPS."),
      total("failed_handshakes_total", &Counters::failed_handshakes,
            "Clients that began TLS and did not finish."),
      total("over_limit_total", &Counters::over_limit, "Requests and connections refused by a limit."),
      total("refused_total", &Counters::refused, "Requests turned away before any look-up."),
      total("cache_hits_total", &Counters::cache_hits,
            "Requests of the standard profile answered from its cache."),
      total("cache_misses_total", &Counters::cache_misses,
            "Requests of the standard profile that needed servers."),
      total(
          "cached_failures_total", &Counters::cached_failures,
          "Requests that failed by what was cached, and asked no server. They are neither hits nor misses."),
      total("shared_cache_hits_total", &Counters::shared_cache_hits,
            "Requests answered from the shared cache."),
      total("stale_answers_total", &Counters::stale_answers, "Expired answers given."),
      total("failures_total", &Counters::failures,
            "Look-ups that failed, or ended in Refused by the Sharif rules."),
      total("upstream_queries_total", &Counters::upstream_queries, "Queries sent over UDP."),
      total("upstream_timeouts_total", &Counters::upstream_timeouts,
            "Queries over UDP that got no reply in time."),
      total("blocked_total", &Counters::blocked, "Requests that a list or a policy zone denied or dropped."),
      total("redirected_total", &Counters::redirected, "Requests answered with a policy zone's local data."),
      responses_of(workers),
      validations_of(workers),
      latency_of(workers),
      {Metric::Kind::gauge, "requests_in_flight", "Requests that wait on servers or the disk.",
       admission.requests.in_use()},
      {Metric::Kind::gauge, "tcp_connections", "Open connections from clients.",
       admission.connections.in_use()},
  };
}

std::string to_text(const std::vector<Metric>& metrics) {
  std::string text;
  for (const auto& [kind, name, help, value, samples] : metrics) {
    constexpr std::array kinds{"counter", "gauge", "histogram"};
    text += fmt::format("# HELP rootwalk_{0} {1}\n# TYPE rootwalk_{0} {2}\n", name, help,
                        kinds.at(static_cast<size_t>(kind)));
    if (samples.empty()) text += fmt::format("rootwalk_{} {}\n", name, value);
    for (const Metric::Sample& sample : samples) {
      text += fmt::format("rootwalk_{}{} {}\n", name, sample.selector, sample.value);
    }
  }
  return text;
}

}  // namespace rootwalk::admin
