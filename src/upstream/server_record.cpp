#include "upstream/server_record.h"

namespace rootwalk::upstream {
namespace {

/// Errors cost little, and a load balancer gives them for all names but its own.
constexpr uint8_t errors_before_backoff = 16;

}  // namespace

ServerRecord ServerRecord::faded() const {
  if (silence.unanswered() > 0 || asked_at > replied_at) return {};
  return {.earlier_rtt = rtt ? rtt->mean() : earlier_rtt, .replied_at = replied_at, .replies = replies};
}

std::optional<Duration> ServerRecord::likely_rtt(Instant now) const {
  constexpr Duration memory_of_rtt = 72h;
  if (rtt) return rtt->mean();
  return now < replied_at + memory_of_rtt ? earlier_rtt : std::nullopt;
}

bool ServerRecord::is_worth_timing(Instant now) const {
  constexpr Duration timing_span = 2min;
  constexpr Duration timing_span_when_idle = 24h;
  if (now < avoided_until) return false;
  if (silence.unanswered() == 0) {
    return !likely_rtt(now) || now >= replied_at + (rtt ? timing_span : timing_span_when_idle);
  }
  if (!is_silent(now)) return false;
  // One that has worked is likelier to come back than one that never did.
  const Duration outage = asked_at - silence.since();
  return now >= asked_at + (rtt ? std::clamp<Duration>(outage / 2, 1s, 30s)
                                : std::clamp<Duration>(4 * outage, 10s, 5min));
}

bool ServerRecord::is_being_timed(Instant now) const {
  constexpr Duration same_moment = 5ms;
  return !rtt && silence.unanswered() == 1 && now < asked_at + same_moment;
}

EdnsSupport ServerRecord::edns(Instant now) const {
  if (now < without_edns_until) return EdnsSupport::rejected;
  return may_drop_edns ? EdnsSupport::doubted : EdnsSupport::assumed;
}

bool ZoneRecord::is_backed_off(Instant now) const {
  constexpr Duration first_back_off = 10s;
  constexpr int most_doublings = 5;
  return failures > 0 && now < failed_at + first_back_off * (1 << std::min(failures - 1, most_doublings));
}

bool ZoneRecord::is_suspect_for(dns::Type type) const {
  const bool has_failed_enough = cause.is_rejection() ? failures >= errors_before_backoff : is_lame();
  // Load balancers that reject every other type still answer for A.
  return has_failed_enough && (type != dns::Type::a || failures_for_a > 1);
}

void ZoneRecord::add_failure(const dns::Question& question, const Cause& latest, Instant sent_at,
                             Instant now) {
  constexpr uint8_t most_counted = errors_before_backoff;
  if (sent_at < failed_at && question.name == failed_name) return;
  if (failures == 0) failing_since = now;
  if (failures < most_counted) ++failures;
  if (failures_for_a < most_counted && question.type == dns::Type::a) ++failures_for_a;
  failed_name = question.name;
  failed_at = now;
  cause = latest;
}

}  // namespace rootwalk::upstream
