#pragma once

#include "upstream/retries.h"

namespace rootwalk::upstream {

/// One address of a zone, and how one question to it is going.
struct Candidate {
  Endpoint endpoint;
  /// Which of the zone's servers it belongs to.
  size_t server = 0;
  ServerScore score;
  /// Its round trip, or failing that the best guess at it.
  Duration estimate{};
  /// Decides between equals.
  size_t lot = 0;
  Instant known_at;

  /// Set once it is asked.
  std::optional<Retries> retries;
  Instant first_sent_at;
  Instant last_sent_at;
  Instant resend_at;
  /// Until when it is awaited at least, since its reply said how to ask again.
  Instant remedy_due_at = Instant::min();
  /// Its latest fault, and that of a try over TCP which followed it.
  std::optional<Cause> fault;
  std::optional<Cause> over_tcp;

  bool gave_doubtful_reply = false;

  /// Set while it has had nothing but probes, or no query at all, because it may be dead.
  std::optional<InfraCache::Permission> suspicion;
  /// When to ask for a permit again, and for how long that is worth waiting.
  Instant blocked_until = Instant::min();
  Instant awaits_permit_until = Instant::min();

  bool is_sound() const { return score.rank <= ServerScore::Rank::untimed; }
  /// Of its next try, if it gets one.
  Retries::Urgency urgency() const {
    return retries ? retries->next().value().urgency : Retries::Urgency::new_address;
  }
  Cause silence() const { return {score.sends_garbage ? Cause::Kind::garbage : Cause::Kind::network}; }
};

using Candidates = std::vector<Candidate>;

/// Sets the estimates. A server's addresses are usually in one place, so one of them speaks for the rest.
void estimate_rtts(Candidates& all);
/// The same for all look-ups in a zone for a while, so that those which run together can share queries.
size_t draw_lot(const Endpoint& endpoint, Instant now);
bool is_better(const Candidate& left, const Candidate& right);

struct Rival {
  Candidate* candidate = nullptr;
  /// The waiting that it is likely to save, now and later.
  Duration worth{};
};
/// The address that is most worth timing beside `leader`, if any is.
Rival find_rival(Candidates& all, const Candidate& leader);
/// The same measure for looking up a server whose address is not known, and the leader's other family.
Duration worth_of_unknown_server(const Candidate& leader);
Duration worth_of_other_family(const Candidate& leader);

/// How soon it may work again, after it has failed a question so.
Failure::Persistence persistence_of(const Cause& cause, const Candidate& candidate, const Delegation& zone);

/// Why it is asked now, for the trace.
std::string explain_choice(const Candidates& all, const Candidate& chosen, bool has_barred_any);

}  // namespace rootwalk::upstream
