#include "upstream/consultation.h"

namespace rootwalk::upstream {
namespace {

/// How many other addresses are asked after a doubtful reply. All servers of a parent have the same glue,
/// but for an oversight.
size_t opinions_after(const Cause& fault) {
  constexpr size_t most = 8;
  if (fault.kind == Cause::Kind::referral_short_of_glue) return 0;
  return fault.kind == Cause::Kind::referral_without_glue ? 1 : most;
}

/// Of two doubtful replies, the one that says more, or denies less, is the better.
auto merit_of(const ReplyKind& reply) {
  const auto* child = std::get_if<Delegation>(&reply);
  if (child != nullptr) return std::tuple(true, !child->lacks_all_glue(), false);
  const Answer& denial = std::get<PartialAnswer>(reply).answer;
  return std::tuple(false, !denial.authority.empty(), denial.rcode == dns::Rcode::no_error);
}

Cause silence_of(const Candidate& candidate) {
  return {candidate.standing.sends_garbage ? Cause::Kind::garbage : Cause::Kind::network};
}

}  // namespace

Consultation::Consultation(Upstream& upstream, const Delegation& zone, const dns::Question& question,
                           const Terms& terms, TimedWakeup& wakeup)
    : upstream_(upstream),
      context_(upstream.context()),
      zone_(zone),
      question_(question),
      terms_(terms),
      wakeup_(wakeup),
      pace_(context_.settings, zone) {
  add_new_addresses();
}

Consultation::~Consultation() {
  for (const Flight& flight : flights_) context_.sender.abandon(flight.attempt);
}

void Consultation::add_new_addresses() {
  now_ = context_.runtime.now();
  for (size_t server = 0; server < zone_.servers.size(); ++server) {
    for (const Endpoint& endpoint : zone_.servers[server].endpoints) {
      if (std::ranges::count(candidates_, endpoint, &Candidate::endpoint) > 0 ||
          upstream_.objection_to(zone_, endpoint.address) || upstream_.failed().bars(endpoint, question_)) {
        continue;
      }
      candidates_.push_back({.endpoint = endpoint,
                             .server = server,
                             .standing = context_.sender.stats().standing(endpoint, zone_, now_),
                             .lot = draw_lot(endpoint, now_),
                             .known_at = now_});
    }
  }
  estimate_round_trips(candidates_);
}

void Consultation::advance(bool expects_addresses) {
  now_ = context_.runtime.now();
  expects_addresses_ = expects_addresses;
  collect_endings();
  refresh_overdue_standings();
  while (!is_decided() && !is_over() && send_next()) collect_endings();
}

bool Consultation::is_decided() const {
  return result_ || (last_resort_ && now_ >= last_resort_->settles_at);
}

void Consultation::collect_endings() {
  while (!result_) {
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
  Try::Ending& ending = attempt.ending.value();
  const dns::Type type = attempt.query.question.type;
  if (ending.reading.fault) {
    note_fault(flight, ending);
  } else if (flight.note.race != trace::Race::none) {
    flight.note.race = trace::Race::won;
  }
  upstream_.record(attempt, std::move(flight.note));
  if (!ending.reading.content) return;
  if (ending.reading.fault) return keep_as_last_resort(ending.reading, type);

  result_ = {std::move(ending.reading.content), type};
  Candidate& winner = candidates_[flight.candidate];
  if (!winner.standing.round_trip) winner.estimate = ending.at - attempt.sent_at;
  winner_ = flight.candidate;
  if (type != question_.type && !winner.retries->first().avoids_ns) {
    context_.sender.stats().note_ignores_ns(winner.endpoint, now_);
  }
}

void Consultation::note_fault(const Flight& flight, const Try::Ending& ending) {
  Candidate& candidate = candidates_[flight.candidate];
  const Cause& fault = ending.reading.fault.value();
  candidate.retries->note_fault(flight.form, fault, ending.reply ? &*ending.reply : nullptr);
  if (flight.form.transport == Transport::udp) {
    if (!fault.is_silence() || !candidate.fault) candidate.fault = fault;
  } else if (fault != candidate.fault.value_or(silence_of(candidate))) {
    candidate.over_tcp = fault;
  }
  // A refused connection says nothing of the datagrams that may still be answered.
  if (!ending.reply && (fault.is_silence() || flight.form.transport == Transport::tcp)) return;
  for (Flight& other : flights_) {
    if (other.candidate == flight.candidate && other.note.place < flight.note.place) other.is_awaited = false;
  }
}

void Consultation::keep_as_last_resort(Reading& reading, dns::Type type) {
  if (!last_resort_) {
    last_resort_.emplace(LastResort()).opinions_wanted = opinions_after(reading.fault.value());
  }
  Conclusion& best = last_resort_->conclusion;
  if (!best.reply || merit_of(reading.content.value()) > merit_of(*best.reply)) {
    best.reply = std::move(reading.content);
    best.type = type;
  }
  // Long enough for three tries of a better server.
  last_resort_->settles_at = now_ + 5 * context_.settings.timeout / 2;
}

bool Consultation::wants_opinion_of(const Candidate& candidate) const {
  const Standing& standing = candidate.standing;
  return !last_resort_ ||
         (last_resort_->opinions_wanted > 0 && !standing.lacks_authority && !standing.may_be_held);
}

bool Consultation::wants_addresses() const {
  if (is_decided() || upstream_.exhaustion(now_) || has_enough_opinions()) return false;
  const bool is_serial = context_.settings.is_serial();
  const auto is_promising = [&](const Candidate& each) {
    return !each.retries && (is_serial || each.is_sound()) && wants_opinion_of(each);
  };
  return others_wait_until(is_serial) <= now_ && std::ranges::none_of(candidates_, is_promising);
}

bool Consultation::is_awaited(const Candidate& candidate) const {
  return std::ranges::any_of(flights_, [&](const Flight& each) {
    return each.is_awaited && &candidates_[each.candidate] == &candidate;
  });
}

Instant Consultation::give_up_at(const Candidate& candidate) const {
  if (context_.settings.is_serial()) return upstream_.deadline();  // Its tries have deadlines of their own.
  if (candidate.hold) return candidate.hold->turn.until;
  const Standing& standing = candidate.standing;
  // One that answers others is only slow, unless it is one of those that drop every type but A.
  const bool is_slow = standing.replied_at > candidate.first_sent_at &&
                       (zone_.is_forwarded() || question_.type == dns::Type::a);
  return std::max({candidate.known_at + (is_slow ? 2 : 1) * terms_.patience,
                   candidate.last_sent_at + context_.settings.timeout,
                   candidate.first_sent_at + 2 * standing.round_trip.value_or(Duration())});
}

/// Before an address is given up, what others have seen of it meanwhile counts.
void Consultation::refresh_overdue_standings() {
  for (Candidate& each : candidates_) {
    if (is_awaited(each) && now_ >= give_up_at(each)) {
      each.standing = context_.sender.stats().standing(each.endpoint, zone_, now_);
    }
  }
}

std::optional<Instant> Consultation::next_event() const {
  Instant next = last_resort_ ? last_resort_->settles_at : Instant::max();
  if (const Instant free = others_wait_until(false); free > now_) next = std::min(next, free);
  bool has_hope = false;
  for (const Candidate& each : candidates_) {
    if (const std::optional<Instant> due = due_at(each)) {
      next = std::min(next, *due);
      has_hope |= each.blocked_until <= std::max(now_, each.awaits_turn_until);
    }
    if (is_awaited(each) && now_ < give_up_at(each)) {
      next = std::min(next, give_up_at(each));
      has_hope = true;
    }
  }
  return has_hope ? std::optional(next) : std::nullopt;
}

Consultation::Conclusion Consultation::conclude(bool is_cancelled) {
  if (!result_ && last_resort_ && !is_cancelled) result_ = std::move(last_resort_->conclusion);
  const bool has_failed = !result_ && !is_cancelled;
  const auto was_silent = [&](const Candidate& each) {
    return is_awaited(each) || each.hold || (each.fault && each.fault->is_silence());
  };
  const auto has_replied = [](const Candidate& each) {
    return each.fault && each.fault->kind != Cause::Kind::network;
  };
  const bool was_rejected =
      std::ranges::any_of(candidates_, has_replied) && std::ranges::none_of(candidates_, was_silent);

  if (!is_cancelled) note_failures(has_failed);
  for (Flight& flight : flights_) {
    const Cause unanswered =
        has_failed ? silence_of(candidates_[flight.candidate]) : Cause{.error = NetError::cancelled};
    upstream_.record(*flight.attempt, std::move(flight.note), unanswered);
  }
  return result_ ? std::move(*result_) : Conclusion{.was_rejected = was_rejected};
}

void Consultation::note_failures(bool has_failed) {
  for (const Candidate& each : candidates_) {
    std::optional<Cause> cause = each.fault;
    if (!cause && has_failed && each.hold) cause = each.hold->cause;
    if (!cause && has_failed && each.retries) cause = silence_of(each);
    if (!cause) continue;
    const bool is_forgiven = cause->is_silence() && (!has_failed || terms_.forgives_silence);
    if (is_forgiven && !has_failed) continue;
    upstream_.failed().add(
        {.server = each.endpoint,
         .question = question_,
         .cause = *cause,
         .over_tcp = each.over_tcp,
         .bars_all_questions = !is_forgiven && (cause->kind == Cause::Kind::network || cause->is_silence()),
         .is_held = each.hold.has_value(),
         .trace_id = each.hold ? each.hold->trace_id : std::nullopt});
    if (const auto id = upstream_.trace_id(); id && has_failed && each.retries) {
      context_.sender.stats().note_trace(each.endpoint, zone_.zone, *id, now_);
    }
  }
}

}  // namespace rootwalk::upstream
