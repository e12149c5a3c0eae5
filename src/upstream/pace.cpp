#include "upstream/pace.h"

namespace rootwalk::upstream {
namespace {

using Step = Retries::Step;

/// Three tries alike (RFC 9520), then two other ways, and then one for an outage that has ended.
constexpr std::array usual_steps{Step::same, Step::same, Step::without_edns, Step::over_tcp, Step::same};
constexpr std::array steps_if_edns_is_doubted{Step::without_edns, Step::same, Step::without_edns,
                                              Step::over_tcp, Step::same};
/// There is time for no more.
constexpr std::array steps_after_silence{Step::same, Step::over_tcp, Step::without_edns};
constexpr std::array steps_of_a_later_address{Step::same, Step::without_edns};

/// A forwarder answers from its cache at once, and takes much longer over the rest.
constexpr Duration least_for_a_forwarder = 200ms;

}  // namespace

/// If every address got every try, a large dead zone would use up the request's queries.
Retries::Plan Pace::plan(const ServerScore& score, size_t silent) const {
  const bool is_among_first = silent < 2;
  std::span<const Step> steps = score.edns == EdnsSupport::doubted ? steps_if_edns_is_doubted : usual_steps;
  if (question_ == Question::dispensable) steps = steps.first(3);
  if (question_ == Question::after_silence) steps = steps_after_silence;
  if (!is_among_first) steps = std::span(steps_of_a_later_address).first(silent < 6 ? 2 : 1);
  return {.while_silent = steps,
          .while_failing = score.is_lame ? uint8_t{1} : uint8_t{3},
          .is_prompt = is_among_first};
}

Duration Pace::overdue_after(const ServerScore& score, Transport transport, size_t silent) const {
  Duration wait = std::max(score.limit, is_forwarded_ ? least_for_a_forwarder : Duration());
  if (transport == Transport::tcp) wait *= 3;
  // The more addresses are silent, the sooner the next is asked, so that the last has its turn in time.
  return std::min(wait, timers_.longest_pause()) / static_cast<int>(1 + silent / 3);
}

Duration Pace::resend_after(const ServerScore& score, Transport transport, size_t unanswered) const {
  constexpr Duration least = 50ms;
  // Only a server that always takes longer than the timeout is given longer.
  if (score.rtt > timers_.longest_pause()) {
    return transport == Transport::tcp ? 2 * score.limit : score.limit;
  }
  if (transport != Transport::udp) return timers_.longest_pause();
  Duration wait = timers_.longest_pause();
  if (unanswered == 1) {
    wait = std::max(score.limit, score.rtt ? least : timers_.short_pause());
  } else if (question_ == Question::dispensable) {
    wait = std::max(score.limit, timers_.short_pause());
  } else if (unanswered == 2) {
    wait = std::max(2 * score.limit, timers_.short_pause());
  }
  return std::min(std::max(wait, is_forwarded_ ? least_for_a_forwarder : Duration()),
                  timers_.longest_pause());
}

}  // namespace rootwalk::upstream
