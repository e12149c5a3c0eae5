#include "upstream/backoff.h"

#include <algorithm>

namespace rootwalk::upstream {
namespace {

/// The pause between probes grows with the outage, and bounds how long a recovery goes unnoticed.
Duration pause_after(Duration outage) { return std::clamp<Duration>(outage / 4, 1s, 5s); }

/// Clients ask for several types at once. Those that come with the probe wait for its result.
constexpr Duration with_the_probe = 20ms;

}  // namespace

void Backoff::start(Instant now) {
  if (has_started(now)) return;
  starts_at_ = now;
  next_permit_ = now + pause_after({});
}

SendPermit Backoff::seek_permit(Instant now, const Timing& timing, const Timers& timers) {
  const bool is_new = !starts_at_;
  if (is_new) starts_at_ = std::max(timing.failing_since + timing.grace, now + timers.check_time());
  if (now < *starts_at_) {
    if (now < next_permit_) return {SendPermit::Kind::wait, *starts_at_};
    next_permit_ = now + timers.short_pause();
    return {.kind = SendPermit::Kind::ask_in_doubt, .starts_check = is_new};
  }
  if (now >= next_permit_) {
    next_permit_ = now + std::max(pause_after(now - timing.failing_since), timing.reply_time);
    probed_at_ = now;
    return {SendPermit::Kind::probe, now + timing.reply_time};
  }
  if (now < probed_at_ + with_the_probe) return {SendPermit::Kind::wait, probed_at_ + timing.reply_time};
  return {SendPermit::Kind::in_backoff};
}

}  // namespace rootwalk::upstream
