#pragma once

#include "model/delegation.h"
#include "upstream/backoff.h"
#include "upstream/rtt_estimate.h"
#include "upstream/server_score.h"
#include "upstream/silence.h"

namespace rootwalk::upstream {

/// What one address has done, whatever the zone.
struct ServerRecord {
  std::optional<RttEstimate> rtt;
  /// From before the record faded. It only ranks the address, until a reply replaces it.
  std::optional<Duration> earlier_rtt;
  Instant asked_at = Instant::min();
  Instant replied_at = Instant::min();
  Silence silence;
  /// For its silence.
  Backoff backoff;
  /// The last question that got a usable reply, and when.
  std::optional<dns::Question> answered;
  Instant answered_at = Instant::min();
  /// It cannot be reached, or is lame for one zone after another.
  Instant avoided_until = Instant::min();
  NetError last_error = NetError::unreachable;
  Instant without_edns_until = Instant::min();
  Instant ignores_ns_until = Instant::min();
  uint8_t replies = 0;
  uint8_t zones_failed_in_a_row = 0;
  bool has_answered_edns = false;
  bool may_drop_edns = false;
  bool sends_garbage = false;
  /// There may be a `ZoneRecord` of it.
  bool has_zone_records = false;

  /// Faults pass, but a server stays about as far away. A household asks most servers only now and then.
  ServerRecord faded() const;
  std::optional<Duration> likely_rtt(Instant now) const;
  /// One lost packet says nothing of a server that has answered before.
  bool is_silent(Instant now) const { return silence.overdue(now) >= (rtt ? 2U : 1U); }
  bool is_suspect(Instant now, const Timers& timers) const {
    return silence.overdue(now) == Silence::capacity && now >= silence.since() + timers.suspect_after();
  }
  bool has_last_answered_in(const dns::Name& zone) const {
    return answered && answered->name.is_within(zone);
  }
  /// As far as is known. Whatever a forwarder replies is about its zone.
  Instant last_answered_in(const Delegation& zone) const {
    if (zone.is_forwarded()) return replied_at;
    return has_last_answered_in(zone.zone) ? answered_at : Instant::min();
  }
  bool is_worth_timing(Instant now) const;
  bool is_being_timed(Instant now) const;
  EdnsSupport edns(Instant now) const;
};

/// What one address has done wrong in one zone, since its last sound reply there.
struct ZoneRecord {
  Cause cause;
  dns::Name failed_name;
  Instant failing_since;
  Instant failed_at = Instant::min();
  uint8_t failures = 0;
  uint8_t failures_for_a = 0;
  bool lacks_authority = false;
  Backoff backoff;

  /// It goes last, for twice as long after each failure in a row.
  bool is_backed_off(Instant now) const;
  /// One request's tries are not enough.
  bool is_lame() const { return failures > 3; }
  bool is_suspect_for(dns::Type type) const;
  /// Queries for one name that were in flight together count once.
  void add_failure(const dns::Question& question, const Cause& latest, Instant sent_at, Instant now);
};

}  // namespace rootwalk::upstream
