#include "upstream/consultation.h"

namespace rootwalk::upstream {
namespace {

Pace::Question pace_for(const Consultation::Terms& terms, const Timers& timers) {
  if (terms.is_dispensable) return Pace::Question::dispensable;
  return terms.waited >= timers.longest_pause() ? Pace::Question::after_silence : Pace::Question::ordinary;
}

}  // namespace

Consultation::Consultation(Upstream& upstream, const Delegation& zone, const dns::Question& question,
                           const Terms& terms, TimedWakeup& wakeup)
    : upstream_(upstream),
      stats_(upstream.context().sender.stats()),
      zone_(zone),
      question_(question),
      terms_(terms),
      wakeup_(wakeup),
      timers_(upstream.context().settings.timeout),
      pace_(timers_, zone.is_forwarded(), pace_for(terms, timers_)) {
  add_new_addresses();
}

Consultation::~Consultation() {
  for (const Flight& flight : flights_) upstream_.context().sender.abandon(flight.attempt);
}

void Consultation::add_new_addresses() {
  now_ = upstream_.context().runtime.now();
  for (size_t server = 0; server < zone_.servers.size(); ++server) {
    for (const Endpoint& endpoint : zone_.servers[server].endpoints) {
      if (std::ranges::count(candidates_, endpoint, &Candidate::endpoint) > 0 ||
          upstream_.objection_to(zone_, endpoint.address)) {
        continue;
      }
      if (upstream_.failed().bars(endpoint, question_)) {
        has_barred_any_ = true;
        continue;
      }
      candidates_.push_back({.endpoint = endpoint,
                             .server = server,
                             .standing = stats_.standing(endpoint, zone_, now_),
                             .lot = draw_lot(endpoint, now_),
                             .known_at = now_});
    }
  }
  estimate_round_trips(candidates_);
}

void Consultation::advance() {
  now_ = upstream_.context().runtime.now();
  collect_endings();
  refresh_overdue_standings();
  while (!is_decided() && !is_over() && send_next()) collect_endings();
}

void Consultation::collect_endings() {
  while (!winner_) {
    const auto ended =
        std::ranges::find_if(flights_, [](const Flight& each) { return each.attempt->ending.has_value(); });
    if (ended == flights_.end()) return;
    Flight flight = std::move(*ended);
    flights_.erase(ended);
    take_ending(std::move(flight));
  }
}

void Consultation::take_ending(Flight flight) {
  Try& attempt = *flight.attempt;
  Reading& reading = attempt.ending.value().reading;
  if (reading.fault) {
    note_fault(flight, *attempt.ending);
  } else if (flight.note.race != trace::Race::none) {
    flight.note.race = trace::Race::won;
  }
  if (terms_.depth > 0 && reading.fault && reading.fault->is(NetError::no_route)) {
    upstream_.budget().address_queries()->refund(attempt.query.server.address);
  }
  upstream_.record(attempt, std::move(flight.note));
  if (!reading.content) return;

  Candidate& sender = candidates_[flight.candidate];
  const dns::Type type = attempt.query.question.type;
  if (reading.fault) {
    const bool is_new_opinion = !std::exchange(sender.gave_doubtful_reply, true);
    return last_resort_.offer(reading, attempt.query, is_new_opinion, now_ + timers_.wait_for_glue());
  }
  winner_ = flight.candidate;
  result_.reply = std::move(reading.content);
  result_.type = type;
  result_.server = sender.endpoint;
  if (!sender.standing.round_trip) sender.estimate = attempt.ending->at - attempt.sent_at;
  if (type != question_.type && !sender.retries->began_with_a()) {
    stats_.note_ignores_ns(sender.endpoint, now_);
  }
}

void Consultation::note_fault(const Flight& flight, const Try::Ending& ending) {
  Candidate& candidate = candidates_[flight.candidate];
  const Cause& fault = ending.reading.fault.value();
  candidate.retries->note_fault(flight.form, fault, ending.reply ? &*ending.reply : nullptr);
  const bool has_remedy = candidate.retries->next() && candidate.urgency() == Retries::Urgency::at_once;
  if (has_remedy || calls_for_tcp(fault)) {
    // Over TCP the same server takes twice as long.
    candidate.remedy_due_at = now_ + 2 * (ending.at - flight.attempt->sent_at) + timers_.short_pause();
    if (has_remedy) candidate.suspicion.reset();
  }
  if (flight.form.transport != Transport::tcp) {
    if (!fault.is_silence() || !candidate.fault) candidate.fault = fault;
  } else if (fault != candidate.fault.value_or(candidate.silence())) {
    candidate.over_tcp = fault;
  }
  // A refused connection says nothing of the datagrams that may still be answered.
  if (!ending.reply && (fault.is_silence() || flight.form.transport == Transport::tcp)) return;
  for (Flight& other : flights_) {
    if (other.candidate == flight.candidate && other.note.place < flight.note.place) other.is_awaited = false;
  }
}

void Consultation::drop_oldest_flight() {
  Flight& oldest = flights_.front();
  upstream_.record(*oldest.attempt, std::move(oldest.note), candidates_[oldest.candidate].silence());
  upstream_.context().sender.abandon(oldest.attempt);
  flights_.erase(flights_.begin());
}

bool Consultation::wants_addresses() const {
  const auto is_promising = [](const Candidate& each) { return !each.retries && each.is_sound(); };
  const auto is_expected = [this](const Flight& each) {
    return each.delays_next_address && candidates_[each.candidate].is_sound() &&
           now_ < each.attempt->overdue_at;
  };
  return std::ranges::none_of(flights_, is_expected) && std::ranges::none_of(candidates_, is_promising) &&
         takes_addresses();
}

bool Consultation::is_awaited(const Candidate& candidate) const {
  return std::ranges::any_of(flights_, [&](const Flight& each) {
    return each.is_awaited && &candidates_[each.candidate] == &candidate;
  });
}

size_t Consultation::count_awaited() const {
  return std::ranges::count_if(candidates_, [this](const Candidate& each) { return is_awaited(each); });
}

Instant Consultation::patience_ends_at(const Candidate& candidate) const {
  return candidate.known_at + std::max(timers_.patience() - terms_.waited, timers_.patience() / 2);
}

Instant Consultation::give_up_at(const Candidate& candidate) const {
  if (candidate.suspicion) return candidate.suspicion->turn.until;
  const Standing& standing = candidate.standing;
  const Instant earliest = std::max(
      {std::min(candidate.resend_at, candidate.last_sent_at + timers_.short_pause()),
       candidate.first_sent_at + 2 * standing.round_trip.value_or(Duration()), candidate.remedy_due_at});
  if (terms_.is_dispensable) return std::max(earliest, candidate.resend_at);
  // One that answers others is only slow, unless it is one of those that drop every type but A.
  const bool is_slow = !candidate.fault && standing.answered_here_at > candidate.first_sent_at &&
                       (zone_.is_forwarded() || question_.type == dns::Type::a);
  return std::max(earliest, patience_ends_at(candidate) + (is_slow ? timers_.patience() : Duration()));
}

/// Before an address is given up, what others have seen of it meanwhile counts.
void Consultation::refresh_overdue_standings() {
  for (Candidate& each : candidates_) {
    if (is_awaited(each) && now_ >= give_up_at(each)) {
      each.standing = stats_.standing(each.endpoint, zone_, now_);
    }
  }
}

bool Consultation::has_hope() const {
  return std::ranges::any_of(candidates_, [this](const Candidate& each) {
    const bool is_held = each.blocked_until > std::max(now_, each.awaits_turn_until);
    return (is_awaited(each) && now_ < give_up_at(each)) || (!is_held && due_at(each));
  });
}

Instant Consultation::next_event() const {
  Instant next = std::min(last_resort_.settles_at(), upstream_.deadline());
  const auto consider = [&](Instant time) { next = time > now_ ? std::min(next, time) : next; };
  for (const Flight& each : flights_) consider(each.attempt->overdue_at);
  for (const Candidate& each : candidates_) {
    consider(due_at(each).value_or(next));
    if (is_awaited(each)) consider(give_up_at(each));
  }
  return next;
}

Conclusion Consultation::conclude(bool is_cancelled) {
  const bool has_failed = !winner_ && !is_cancelled;
  if (has_failed) {
    for (const Candidate& each : candidates_) note_failure_of(each);
  }
  for (Flight& flight : flights_) {
    const Cause unanswered =
        has_failed ? candidates_[flight.candidate].silence() : Cause{.error = NetError::cancelled};
    upstream_.record(*flight.attempt, std::move(flight.note), unanswered);
  }
  if (!has_failed || last_resort_.is_empty()) return std::move(result_);
  const auto was_unheard = [](const Candidate& each) {
    return !each.fault || each.fault->is_silence() || each.fault->is_for_a_limit();
  };
  return last_resort_.take(std::ranges::any_of(candidates_, was_unheard));
}

void Consultation::note_failure_of(const Candidate& candidate) {
  const auto& suspicion = candidate.suspicion;
  if (!candidate.retries && !suspicion) return;
  const Cause cause = candidate.fault.value_or(suspicion ? suspicion->cause : candidate.silence());
  // A doubtful denial is taken, and may be needed again.
  if (candidate.gave_doubtful_reply && !calls_for_tcp(cause)) return;
  const bool is_final = cause.is_silence() ? !terms_.is_dispensable : cause.kind == Cause::Kind::network;
  const bool is_silent_over_tcp = calls_for_tcp(cause) && !candidate.over_tcp && is_awaited(candidate);
  upstream_.failed().add({.server = candidate.endpoint,
                          .question = question_,
                          .cause = cause,
                          .over_tcp = is_silent_over_tcp ? candidate.silence() : candidate.over_tcp,
                          .bars_all_questions = is_final,
                          .is_held = suspicion.has_value(),
                          .trace_id = suspicion ? suspicion->trace_id : std::nullopt});
  if (!candidate.retries) return;
  const bool had_its_time =
      now_ >= std::max(patience_ends_at(candidate), candidate.first_sent_at + timers_.longest_pause());
  if (had_its_time && !zone_.is_forwarded() && (cause.is_silence() || is_awaited(candidate))) {
    stats_.note_unanswered(query_for(candidate, {}), zone_, candidate.first_sent_at, now_);
    stats_.note_given_up(candidate.endpoint, zone_.zone, candidate.first_sent_at, now_);
  }
  if (const auto id = upstream_.trace_id()) stats_.note_trace(candidate.endpoint, zone_.zone, *id, now_);
}

}  // namespace rootwalk::upstream
