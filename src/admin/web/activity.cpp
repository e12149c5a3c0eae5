#include "admin/web/activity.h"

#include <nlohmann/json.hpp>

namespace rootwalk::admin {

Activity::Sample Activity::read(Instant now) const {
  Sample sum{now};
  for (listen::Worker* worker : workers_) {
    const observe::Counters& counters = worker->events().counters();
    for (const Counter& requests : counters.requests) sum.requests += requests.value();
    sum.hits += counters.cache_hits.value();
    sum.misses +=
        counters.cache_misses.value() + counters.shared_cache_hits.value() + counters.stale_answers.value();
    sum.failures += counters.failures.value();
    sum.blocked += counters.blocked.value();
    sum.refused += counters.refused.value();
    sum.microseconds += counters.latency.microseconds.value();
    for (size_t index = 0; index < counters.latency.buckets.size(); ++index) {
      const uint64_t count = counters.latency.buckets[index].value();
      sum.replies += count;
      if (index > 0 && observe::Histogram::bounds[index - 1] >= history::slow_from) sum.slow_replies += count;
    }
  }
  return sum;
}

Task<> Activity::sample(Runtime& runtime) {
  samples_.push_back({runtime.now()});
  while (true) {
    const bool is_running = co_await runtime.sleep(step);
    if (!is_running) co_return;
    samples_.push_back(read(runtime.now()));
    while (samples_.front().at + span < samples_.back().at) samples_.pop_front();
  }
}

trace::Json Activity::to_json(Instant now) const {
  trace::Json steps = trace::Json::array();
  for (size_t index = 0; index < samples_.size(); ++index) {
    const Sample& from = samples_[index];
    const Sample to = index + 1 < samples_.size() ? samples_[index + 1] : read(now);
    steps.push_back({{"age_ms", (now - from.at) / 1ms},
                     {"ms", (to.at - from.at) / 1ms},
                     {"requests", to.requests - from.requests},
                     {"hits", to.hits - from.hits},
                     {"misses", to.misses - from.misses},
                     {"failures", to.failures - from.failures},
                     {"blocked", to.blocked - from.blocked},
                     {"refused", to.refused - from.refused},
                     {"replies", to.replies - from.replies},
                     {"slow", to.slow_replies - from.slow_replies},
                     {"waited_us", to.microseconds - from.microseconds}});
  }
  return steps;
}

}  // namespace rootwalk::admin
