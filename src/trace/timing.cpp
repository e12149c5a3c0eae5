#include "trace/timing.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::trace {
namespace {

Duration start_of(const Hop& hop) { return hop.sent_after.value_or(Duration()); }
Duration end_of(const Hop& hop) { return start_of(hop) + hop.time_awaited(); }

/// Null if none is in flight then.
const Hop* awaited_at(const std::vector<Hop>& hops, Duration time) {
  const auto claim_of = [](const Hop& hop) {
    return std::tuple(!hop.reply, hop.was_dropped, hop.reply ? end_of(hop) : start_of(hop));
  };
  const Hop* awaited = nullptr;
  for (const Hop& hop : hops) {
    const bool is_in_flight = start_of(hop) <= time && time < end_of(hop);
    if (is_in_flight && (awaited == nullptr || claim_of(hop) < claim_of(*awaited))) awaited = &hop;
  }
  return awaited;
}

Duration next_change_after(const std::vector<Hop>& hops, Duration time, Duration total) {
  Duration next = total;
  for (const Hop& hop : hops) {
    for (const Duration edge : {start_of(hop), end_of(hop)}) next = edge > time ? std::min(next, edge) : next;
  }
  return next;
}

std::string describe_share(const TimeShare& share) {
  if (share.server.empty()) return time_text(share.time) + " with no query in flight";
  return fmt::format("{} waiting {}for {}", time_text(share.time), share.got_reply ? "" : "in vain ",
                     share.server);
}

}  // namespace

std::vector<TimeShare> share_time(const std::vector<Hop>& hops, Duration total) {
  std::vector<TimeShare> shares;
  for (Duration time{}; time < total;) {
    const Hop* hop = awaited_at(hops, time);
    const TimeShare whose = hop != nullptr ? TimeShare{hop->label(), hop->reply.has_value()} : TimeShare();
    auto share = std::ranges::find_if(shares, [&](const TimeShare& each) {
      return each.server == whose.server && each.got_reply == whose.got_reply;
    });
    if (share == shares.end()) share = shares.insert(share, whose);
    const Duration next = next_change_after(hops, time, total);
    share->time += next - std::exchange(time, next);
  }
  std::ranges::sort(shares, std::greater(), &TimeShare::time);
  return shares;
}

std::string time_text(Duration duration) {
  const double milliseconds = in_milliseconds(duration);
  if (milliseconds >= 1000) return fmt::format("{:.2f} s", milliseconds / 1000);
  return fmt::format("{:.{}f} ms", milliseconds, milliseconds < 1 ? 2 : milliseconds < 10 ? 1 : 0);
}

std::string describe_time(const std::vector<Hop>& hops, Duration total) {
  constexpr size_t max_parts = 4;
  std::vector<std::string> parts;
  for (const TimeShare& share : share_time(hops, total)) {
    if (parts.size() < max_parts && share.time >= total / 20) parts.push_back(describe_share(share));
  }
  return time_text(total) + (parts.empty() ? "" : ": " + join(parts, ", "));
}

std::string timing_sentence(const std::vector<Hop>& hops, Duration total) {
  return "The walk took " + describe_time(hops, total) + ".";
}

}  // namespace rootwalk::trace
