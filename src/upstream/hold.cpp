#include "upstream/hold.h"

#include <algorithm>

namespace rootwalk::upstream {
namespace {

/// The pause between probes grows with the outage, and bounds how long a recovery goes unnoticed.
Duration pause_after(Duration outage) { return std::clamp<Duration>(outage / 4, 1s, 5s); }

/// Clients ask for several types at once. Those that come with the probe wait for its result.
constexpr Duration with_the_probe = 20ms;

}  // namespace

void Hold::start(Instant now) {
  if (has_started(now)) return;
  starts_at_ = now;
  next_turn_ = now + pause_after({});
}

Turn Hold::take_turn(Instant now, const Timing& timing, const Timers& timers) {
  const bool is_new = !starts_at_;
  if (is_new) starts_at_ = std::max(timing.failing_since + timing.grace, now + timers.check_time());
  if (now < *starts_at_) {
    if (now < next_turn_) return {Turn::Kind::wait, *starts_at_};
    next_turn_ = now + timers.short_pause();
    return {.kind = Turn::Kind::ask_in_doubt, .starts_check = is_new};
  }
  if (now >= next_turn_) {
    next_turn_ = now + std::max(pause_after(now - timing.failing_since), timing.reply_time);
    probed_at_ = now;
    return {Turn::Kind::probe, now + timing.reply_time};
  }
  if (now < probed_at_ + with_the_probe) return {Turn::Kind::wait, probed_at_ + timing.reply_time};
  return {Turn::Kind::held};
}

}  // namespace rootwalk::upstream
