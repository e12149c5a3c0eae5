#include "upstream/pace.h"

#include "model/limits.h"

namespace rootwalk::upstream {
namespace {

/// A forwarder answers from its cache at once, and takes much longer over the rest.
constexpr Duration least_for_a_forwarder = 200ms;

}  // namespace

Pace::Pace(const Settings& settings, const Delegation& zone)
    : timeout_(settings.timeout),
      is_serial_(settings.is_serial()),
      is_forwarded_(zone.is_forwarded()),
      has_one_address_(zone.servers.size() == 1 && zone.servers.front().endpoints.size() == 1) {}

Retries::Allowance Pace::allowance(const Standing& standing, size_t asked) const {
  if (is_serial_) return {.while_silent = 2, .while_failing = 1};
  // If every address got every try, a large dead zone would use up the request's queries.
  const bool is_among_best = asked < 2;
  const uint8_t tries = is_among_best ? 3 : 2;
  return {tries, standing.is_lame ? uint8_t{1} : tries, is_among_best};
}

Duration Pace::overdue_after(const Standing& standing, Transport transport, size_t asked) const {
  if (is_serial_) return limits::time;  // It ends before that.
  Duration wait = std::max(standing.limit, is_forwarded_ ? least_for_a_forwarder : Duration());
  if (transport == Transport::tcp) wait *= 3;
  // The more addresses have failed, the sooner the next is asked, so that the last has its turn in time.
  return std::min(wait, timeout_) / static_cast<int>(1 + asked / 3);
}

Duration Pace::resend_after(const Standing& standing, size_t sent) const {
  constexpr Duration least = 50ms;
  Duration wait = timeout_;
  if (sent == 1)
    wait = standing.round_trip ? std::max(standing.limit, least) : std::max(standing.limit, timeout_ / 2);
  if (sent == 2) wait = std::max(2 * standing.limit, standing.round_trip ? timeout_ / 2 : timeout_);
  if (is_forwarded_) wait = std::max(wait, least_for_a_forwarder);
  // Only a server that always takes longer than the timeout is given longer.
  const bool is_slow = standing.round_trip && *standing.round_trip > timeout_;
  return is_slow ? standing.limit : std::min(wait, timeout_);
}

std::optional<Duration> Pace::listen_for(const Standing& standing, Transport transport,
                                         bool was_silent) const {
  if (!is_serial_) return std::nullopt;
  int factor = transport == Transport::tcp ? 2 : 1;
  if (was_silent) factor = has_one_address_ ? 4 : 2;
  return std::max(factor * timeout_, 2 * standing.round_trip.value_or(Duration()));
}

}  // namespace rootwalk::upstream
