#include "upstream/infra_cache.h"

#include "base/text.h"
#include "model/limits.h"

namespace rootwalk::upstream {

InfraCache::ZoneKey InfraCache::key_of(const Endpoint& server, const dns::Name& zone) {
  return {server, to_lower(zone.wire())};
}

ZoneRecord* InfraCache::find_zone_record(const ServerRecord& record, const Endpoint& server,
                                         const dns::Name& zone, Instant now) {
  return record.has_zone_records ? zones_.find(key_of(server, zone), now) : nullptr;
}

ZoneRecord& InfraCache::write_zone_record(const Endpoint& server, const dns::Name& zone, Instant now) {
  servers_.write(server, now).has_zone_records = true;
  return zones_.write(key_of(server, zone), now);
}

Duration InfraCache::limit_of(const ServerRecord& record) const {
  constexpr Duration least_for_a_stranger = 100ms;
  if (record.rtt) return record.rtt->limit();
  const Duration earlier = RttEstimate(record.earlier_rtt.value_or(Duration())).limit();
  return std::min(std::max({first_contacts_.limit(), least_for_a_stranger, earlier}),
                  timers_.longest_pause());
}

ServerScore InfraCache::score(const Endpoint& server, const Delegation& zone, Instant now) {
  const std::lock_guard lock(mutex_);
  const ServerRecord* found = servers_.find(server, now);
  std::optional<ServerRecord> faded;
  const ServerRecord& record = found != nullptr ? *found : faded.emplace(servers_.find_faded(server));
  const std::optional<Duration> rtt = record.likely_rtt(now);
  const bool is_v4 = server.address.is_v4();
  ServerScore score{.rank = rtt ? ServerScore::Rank::timed : ServerScore::Rank::untimed,
                    .rtt = rtt,
                    .typical_rtt = first_contacts_.mean(),
                    .replies = record.replies,
                    .limit = limit_of(record),
                    .answered_here_at = record.last_answered_in(zone),
                    .edns = record.edns(now),
                    .is_worth_timing = record.is_worth_timing(now) && families_.may_explore(is_v4, now),
                    .is_being_timed = record.is_being_timed(now) && !families_.is_down(is_v4, now),
                    .has_working_family = families_.has_replied(is_v4),
                    .ignores_ns = now < record.ignores_ns_until,
                    .sends_garbage = record.sends_garbage};
  if (families_.is_down(is_v4, now)) score.rank = ServerScore::Rank::doubtful;
  if (const ZoneRecord* in_zone = find_zone_record(record, server, zone.zone, now)) {
    score.is_lame = in_zone->is_lame();
    score.is_worth_timing = false;
    if (in_zone->lacks_authority) score.rank = ServerScore::Rank::doubtful;
    // A forwarder's SERVFAIL is usually that of one name.
    const bool is_excused =
        zone.is_forwarded() && in_zone->cause.rcode == dns::Rcode::server_failure && !score.is_lame;
    if (in_zone->is_backed_off(now) && !is_excused) score.rank = ServerScore::Rank::failing;
  }
  if (record.is_silent(now) || now < record.avoided_until) score.rank = ServerScore::Rank::failing;
  return score;
}

InfraCache::Permission InfraCache::seek_permit(const Endpoint& server, const Delegation& zone, dns::Type type,
                                               Instant now) {
  const std::lock_guard lock(mutex_);
  ServerRecord* record = servers_.find(server, now);
  if (record == nullptr) return {};
  const Duration reply_time = std::max(2 * limit_of(*record), timers_.least_wait_for_a_probe());
  const auto apex = [&] { return dns::Question{zone.zone, dns::Type::a}; };
  if (record->is_suspect(now, timers_)) {
    // A forwarder is silent for as long as the servers that it asks.
    const Duration grace = std::max(timers_.back_off_after(zone.is_forwarded() || !record->rtt), reply_time);
    // One that has never answered may only drop zones that are not its own. Anyone can delegate such a zone
    // to it, and take every probe. So each zone's first request gets one.
    if (!record->answered && find_zone_record(*record, server, zone.zone, now) == nullptr) {
      write_zone_record(server, zone.zone, now);
      record->backoff.bring_probe_forward(now);
    }
    return {.permit = record->backoff.seek_permit(now, {record->silence.since(), grace, reply_time}, timers_),
            .check = record->answered.value_or(apex()),
            .cause = {record->sends_garbage ? Cause::Kind::garbage : Cause::Kind::network},
            .first_walk = record->backoff.first_walk};
  }
  // A forwarder is not put in backoff for its errors, which are those of single names.
  ZoneRecord* in_zone = zone.is_forwarded() ? nullptr : find_zone_record(*record, server, zone.zone, now);
  if (in_zone == nullptr || !in_zone->is_suspect_for(type)) return {};
  SendPermit permit = in_zone->backoff.seek_permit(
      now, {.failing_since = in_zone->failing_since, .reply_time = reply_time}, timers_);
  // An error comes sooner than any wait would end.
  if (!in_zone->cause.is_silence() && !in_zone->backoff.has_started(now)) permit.kind = SendPermit::Kind::ask;
  return {.permit = permit,
          .check = record->has_last_answered_in(zone.zone) ? record->answered : apex(),
          .cause = in_zone->cause,
          .first_walk = in_zone->backoff.first_walk};
}

ServerReport InfraCache::report(const Endpoint& server, const Delegation& zone, Instant now) {
  using State = ServerReport::State;
  const ServerScore known = score(server, zone, now);
  ServerReport report{known.rtt ? State::working : State::untimed, known.rtt, known.limit};
  const std::lock_guard lock(mutex_);
  const ServerRecord* record = servers_.find(server, now);
  if (record == nullptr) return report;
  if (record->replies > 0) report.since_last_reply = now - record->replied_at;
  const ZoneRecord* in_zone = find_zone_record(*record, server, zone.zone, now);
  const bool is_in_backoff =
      record->backoff.has_started(now) || (in_zone != nullptr && in_zone->backoff.has_started(now));
  if (!is_in_backoff && known.rank != ServerScore::Rank::failing) return report;
  report.state = is_in_backoff ? State::in_backoff : State::failing;
  const bool is_zones_fault = in_zone != nullptr && in_zone->failures > 0 && !record->is_silent(now);
  report.cause = is_zones_fault
                     ? in_zone->cause
                     : Cause{.error = record->is_silent(now) ? NetError::timed_out : record->last_error};
  return report;
}

void InfraCache::forgive(const std::function<bool(const Endpoint&)>& is_meant, Instant now) {
  const std::lock_guard lock(mutex_);
  servers_.erase_if([&](const Endpoint& server, const ServerRecord& record) {
    return is_meant(server) && (record.is_silent(now) || now < record.avoided_until);
  });
  zones_.erase_if([&](const ZoneKey& key, const ZoneRecord&) { return is_meant(key.first); });
}

void InfraCache::note_time_asleep(Duration in_all) {
  if (in_all < time_asleep_.load() + shortest_sleep) return;
  const std::lock_guard lock(mutex_);
  time_asleep_ = in_all;
  servers_.clear();
  zones_.clear();
  first_contacts_ = first_guess();
  families_ = {};
}

bool InfraCache::is_family_down(bool is_v4, Instant now) {
  const std::lock_guard lock(mutex_);
  return families_.is_down(is_v4, now);
}

bool InfraCache::spend_on_exploring(Duration worth) {
  const std::lock_guard lock(mutex_);
  return exploration_.spend(worth);
}

void InfraCache::note_sent(const UpstreamQuery& query, Instant now) {
  constexpr Duration least_silence = 50ms;  // Less may be a pause of our own.
  const std::lock_guard lock(mutex_);
  exploration_.earn();
  if (query.transport == Transport::tcp) return;
  ServerRecord& record = servers_.write(query.server, now);
  const Instant overdue_at = now + std::max(limit_of(record), least_silence);
  families_.note_sent(query.server.address.is_v4(), now, overdue_at, record.silence.unanswered() == 0);
  record.silence.add(now, overdue_at);
  record.asked_at = now;
}

void InfraCache::note_reply(const UpstreamQuery& query, Duration rtt, Instant now) {
  constexpr uint8_t most_replies_counted = 30;
  const std::lock_guard lock(mutex_);
  if (!query.recursion_desired) last_reply_at_.store(now, std::memory_order_relaxed);
  families_.note_reply(query.server.address.is_v4(), now);
  ServerRecord& record = servers_.write(query.server, now);
  record.silence.end();
  record.backoff = {};
  record.sends_garbage = false;
  record.replied_at = now;
  record.replies = std::min<uint8_t>(record.replies + 1, most_replies_counted);
  // A reply that seems to have taken longer than any request waits was read after a sleep.
  if (query.transport == Transport::tcp || rtt > limits::time) return;
  if (record.rtt) return record.rtt->add(rtt);
  record.rtt.emplace(rtt);
  first_contacts_.add(rtt);
}

void InfraCache::note_no_reply(const UpstreamQuery& query, NetError error, Instant now) {
  constexpr Duration pause = 10s;
  if (error == NetError::timed_out || query.transport == Transport::tcp) return;
  const std::lock_guard lock(mutex_);
  ServerRecord& record = servers_.write(query.server, now);
  record.silence.take_back(now);
  families_.take_back(query.server.address.is_v4(), now);
  if (error == NetError::no_route) families_.note_no_route(query.server.address.is_v4(), now);
  if (error == NetError::no_route || error == NetError::forbidden || error == NetError::unreachable ||
      error >= NetError::tls_failed) {
    record.avoided_until = now + pause;
    record.last_error = error;
  }
}

void InfraCache::note_garbage(const Endpoint& server, Instant now) {
  const std::lock_guard lock(mutex_);
  servers_.write(server, now).sends_garbage = true;
}

void InfraCache::note_usable(const UpstreamQuery& query, const dns::Name& zone, EdnsDoubt doubt,
                             Instant now) {
  const std::lock_guard lock(mutex_);
  ServerRecord& record = servers_.write(query.server, now);
  record.answered = query.question;
  record.answered_at = now;
  record.avoided_until = Instant::min();
  record.zones_failed_in_a_row = 0;
  if (record.has_zone_records) zones_.erase(key_of(query.server, zone));

  if (query.transport != Transport::tcp && query.edns) {
    record.has_answered_edns = true;
    record.may_drop_edns = false;
  }
  record.may_drop_edns |= doubt == EdnsDoubt::after_silence;
  if (doubt == EdnsDoubt::after_rejection ||
      (doubt == EdnsDoubt::after_bad_reply && !record.has_answered_edns)) {
    record.without_edns_until = now + memory_span;
  }
}

void InfraCache::note_lack_of_authority(const Endpoint& server, const dns::Name& zone, Instant now) {
  const std::lock_guard lock(mutex_);
  write_zone_record(server, zone, now).lacks_authority = true;
}

void InfraCache::note_failure(const UpstreamQuery& query, const Delegation& zone, const Cause& cause,
                              Instant sent_at, Instant now) {
  const std::lock_guard lock(mutex_);
  add_failure(query, zone, cause, sent_at, now);
}

void InfraCache::add_failure(const UpstreamQuery& query, const Delegation& zone, const Cause& cause,
                             Instant sent_at, Instant now) {
  constexpr uint8_t many_zones = 3;
  constexpr Duration pause = 1min;
  ZoneRecord& in_zone = write_zone_record(query.server, zone.zone, now);
  ServerRecord& record = servers_.write(query.server, now);
  if (in_zone.failures == 0 && record.zones_failed_in_a_row < many_zones) ++record.zones_failed_in_a_row;
  if (record.zones_failed_in_a_row == many_zones) record.avoided_until = now + pause;
  in_zone.add_failure(query.question, cause, sent_at, now);
}

void InfraCache::note_unanswered(const UpstreamQuery& query, const Delegation& zone, Instant since,
                                 Instant now) {
  const std::lock_guard lock(mutex_);
  const ServerRecord* record = servers_.find(query.server, now);
  if (record == nullptr || record->replied_at <= since || zone.is_forwarded()) return;
  if (record->last_answered_in(zone) <= since) {
    add_failure(query, zone, {.error = NetError::timed_out}, since, now);
  }
}

void InfraCache::note_given_up(const Endpoint& server, const dns::Name& zone, Instant since, Instant now) {
  const std::lock_guard lock(mutex_);
  ServerRecord* record = servers_.find(server, now);
  if (record == nullptr || record->replied_at > since) return;
  record->silence.fill(now);
  record->backoff.start(now);
  if (!record->answered) write_zone_record(server, zone, now);  // This zone has had its first try.
}

void InfraCache::note_ignores_ns(const Endpoint& server, Instant now) {
  const std::lock_guard lock(mutex_);
  servers_.write(server, now).ignores_ns_until = now + memory_span;
}

void InfraCache::note_walk(const Endpoint& server, const dns::Name& zone, trace::WalkId id, Instant now) {
  const std::lock_guard lock(mutex_);
  ServerRecord* record = servers_.find(server, now);
  if (record == nullptr) return;
  ZoneRecord* in_zone = find_zone_record(*record, server, zone, now);
  if (record->silence.unanswered() > 0 && record->backoff.first_walk == trace::WalkId()) {
    record->backoff.first_walk = id;
  }
  if (in_zone != nullptr && in_zone->backoff.first_walk == trace::WalkId()) in_zone->backoff.first_walk = id;
}

}  // namespace rootwalk::upstream
