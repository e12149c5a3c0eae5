#include "upstream/candidates.h"

#include <fmt/format.h>

namespace rootwalk::upstream {
namespace {

const Candidate* timed_sibling(const Candidates& all, const Candidate& candidate) {
  const auto found = std::ranges::find_if(
      all, [&](const Candidate& each) { return each.server == candidate.server && each.score.rtt; });
  return found != all.end() ? &*found : nullptr;
}

Duration gain_by_newcomer(const Candidate& leader) {
  // The slower the leader is beside most servers, the likelier that another beats it, and by more.
  const double chance = 1.0 * leader.estimate / (leader.estimate + leader.score.typical_rtt + 1us);
  return std::chrono::duration_cast<Duration>(leader.estimate * chance / 2);
}

/// By an address whose round trip is roughly known. Half the time it is some 15% better than that.
Duration gain_by_near_miss(const Candidate& leader, Duration estimate) {
  return (leader.estimate - estimate * 17 / 20) / 2;
}

/// What is learned also serves the queries to come, and a server that has had many will have many more.
Duration over_time(Duration gain, const Candidate& leader) { return gain * (1 + leader.score.replies); }

/// What racing `rival` saves this query, on average.
Duration likely_gain(const Candidates& all, const Candidate& leader, const Candidate& rival) {
  if (timed_sibling(all, rival) != nullptr) return gain_by_near_miss(leader, rival.estimate);
  if (rival.score.rank == ServerScore::Rank::failing) return gain_by_newcomer(leader) / 8;
  // Until a family is known to work, the other is raced in case this one does not.
  const bool is_same_place = rival.server == leader.server && leader.score.has_working_family;
  return is_same_place ? gain_by_near_miss(leader, leader.estimate) : gain_by_newcomer(leader);
}

}  // namespace

void estimate_rtts(Candidates& all) {
  for (Candidate& each : all) {
    const Candidate* sibling = each.score.rtt ? &each : timed_sibling(all, each);
    each.estimate = sibling != nullptr ? *sibling->score.rtt : each.score.typical_rtt;
  }
}

size_t draw_lot(const Endpoint& endpoint, Instant now) {
  const size_t round = now.time_since_epoch() / 1min;
  constexpr size_t golden_ratio = 0x9e3779b97f4a7c15;
  return (std::hash<BytesView>()(endpoint.address.bytes()) ^ (round * golden_ratio)) * golden_ratio;
}

bool is_better(const Candidate& left, const Candidate& right) {
  const auto order_of = [](const Candidate& each) {
    const bool is_unproven = !each.score.has_working_family;
    const bool is_unproven_ipv6 = is_unproven && !each.endpoint.address.is_v4();
    return std::tuple(each.score.rank, is_unproven, each.estimate, is_unproven_ipv6, each.lot);
  };
  return order_of(left) < order_of(right);
}

Rival find_rival(Candidates& all, const Candidate& leader) {
  Rival best;
  for (Candidate& each : all) {
    const ServerScore& score = each.score;
    if (each.retries || each.suspicion) continue;
    const Duration gain = likely_gain(all, leader, each);
    // A client that asks for two types gains only if both look-ups race the same address.
    if (score.is_being_timed) return {&each, gain};
    if (!score.is_worth_timing) continue;
    const Duration worth = over_time(gain, leader);
    const bool is_luckier =
        best.candidate != nullptr && worth == best.worth && each.lot < best.candidate->lot;
    if (worth > best.worth || is_luckier) best = {&each, worth};
  }
  return best;
}

// Both cost two queries: one to find the address, and one to time it.
Duration worth_of_unknown_server(const Candidate& leader) {
  return over_time(gain_by_newcomer(leader), leader) / 2;
}
Duration worth_of_other_family(const Candidate& leader) {
  return over_time(gain_by_near_miss(leader, leader.estimate), leader) / 2;
}

Failure::Persistence persistence_of(const Cause& cause, const Candidate& candidate, const Delegation& zone) {
  using enum Failure::Persistence;
  const bool is_closed = cause.is(NetError::unreachable) || cause.is(NetError::closed);
  if (cause.is(NetError::no_route) || (zone.is_forwarded() && is_closed)) return momentary;
  if (zone.is_forwarded()) return of_forwarder;
  const bool has_answered_others = candidate.score.answered_here_at > candidate.known_at;
  return cause.kind == Cause::Kind::network && !has_answered_others ? outage : lasting;
}

std::string explain_choice(const Candidates& all, const Candidate& chosen, bool has_barred_any) {
  if (chosen.suspicion) return "a probe of a held address";
  const auto left = std::ranges::count_if(all, [](const Candidate& each) { return !each.retries; });
  if (left == 1) return all.size() == 1 && !has_barred_any ? "the only address" : "the only address left";
  switch (chosen.score.rank) {
    case ServerScore::Rank::timed: return fmt::format("fastest of {} addresses", left);
    case ServerScore::Rank::untimed: return fmt::format("not yet timed, one of {} addresses", left);
    default: return fmt::format("least failing of {} addresses", left);
  }
}

}  // namespace rootwalk::upstream
