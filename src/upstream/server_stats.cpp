#include "upstream/server_stats.h"

#include <algorithm>

namespace rootwalk::upstream {
namespace {

constexpr size_t max_servers = 20'000;
constexpr Duration memory_span = 15min;
constexpr Duration first_back_off = 10s;
constexpr uint8_t max_failures = 6;
constexpr Duration failure_cost = 10s;

}  // namespace

const ServerStats::Entry* ServerStats::find(const Endpoint& server, Instant now) const {
  const auto found = entries_.find(server);
  return found != entries_.end() && now < found->second.forget_at ? &found->second : nullptr;
}

ServerStats::Entry& ServerStats::entry(const Endpoint& server, Instant now) {
  const auto [place, is_new] = entries_.try_emplace(server);
  if (is_new || now >= place->second.forget_at) place->second = {.forget_at = now + memory_span};
  if (entries_.size() > max_servers) {  // A neighbour in address order is as good as a random victim.
    const auto next = std::next(place);
    entries_.erase(next != entries_.end() ? next : entries_.begin());
  }
  return place->second;
}

Duration ServerStats::cost(const Endpoint& server, Instant now) const {
  const Entry* known = find(server, now);
  if (known == nullptr) return {};
  return known->round_trip + (now < known->backed_off_until ? known->failures * failure_cost : Duration());
}

bool ServerStats::is_backed_off(const Endpoint& server, Instant now) const {
  return cost(server, now) >= failure_cost;
}

Duration ServerStats::round_trip(const Endpoint& server, Instant now) const {
  const Entry* known = find(server, now);
  return known != nullptr ? known->round_trip : Duration();
}

bool ServerStats::ignores_ns(const Endpoint& server, Instant now) const {
  const Entry* known = find(server, now);
  return known != nullptr && known->ignores_ns;
}

bool ServerStats::takes_edns(const Endpoint& server, Instant now) const {
  const Entry* known = find(server, now);
  return known == nullptr || known->takes_edns;
}

void ServerStats::note_reply(const Endpoint& server, Duration round_trip, Instant now) {
  Entry& known = entry(server, now);
  known.round_trip = known.round_trip == Duration() ? round_trip : (3 * known.round_trip + round_trip) / 4;
  known.failures = 0;
}

void ServerStats::note_failure(const Endpoint& server, Instant now) {
  Entry& known = entry(server, now);
  known.failures = std::min<uint8_t>(known.failures + 1, max_failures);
  known.backed_off_until = now + first_back_off * (1 << (known.failures - 1));
}

void ServerStats::note_no_edns(const Endpoint& server, Instant now) { entry(server, now).takes_edns = false; }

}  // namespace rootwalk::upstream
