#include "upstream/zone_query.h"

#include "model/limits.h"

namespace rootwalk::upstream {
namespace {

using Urgency = Retries::Urgency;

/// Each holds a socket.
constexpr size_t max_pending = 16;

Pace::Question pace_for(const ZoneQuery::Terms& terms, const Timers& timers) {
  if (terms.is_dispensable) return Pace::Question::dispensable;
  return terms.waited >= timers.longest_pause() ? Pace::Question::after_silence : Pace::Question::ordinary;
}

}  // namespace

ZoneQuery::ZoneQuery(RequestQueries& queries, const Delegation& zone, const dns::Question& question,
                     const Terms& terms, TimedWakeup& wakeup)
    : queries_(queries),
      infra_(queries.context().sender.infra()),
      zone_(zone),
      question_(question),
      terms_(terms),
      wakeup_(wakeup),
      timers_(queries.context().settings.timeout),
      pace_(timers_, zone.is_forwarded(), pace_for(terms, timers_)) {
  if (InFlight* in_flight = queries.context().sender.in_flight()) {
    load_.emplace(in_flight->zones, zone.domain_of(question.name), queries.budget().client());
  }
  add_new_addresses();
}

ZoneQuery::~ZoneQuery() {
  for (const PendingTry& pending : pending_) queries_.context().sender.abandon(pending.attempt);
}

void ZoneQuery::add_new_addresses() {
  now_ = queries_.context().runtime.now();
  for (size_t server = 0; server < zone_.servers.size(); ++server) {
    for (const Endpoint& endpoint : zone_.servers[server].endpoints) {
      if (std::ranges::count(candidates_, endpoint, &Candidate::endpoint) > 0 ||
          queries_.objection_to(zone_, endpoint.address)) {
        continue;
      }
      if (queries_.failed().bars(endpoint, question_)) {
        has_barred_any_ = true;
        continue;
      }
      candidates_.push_back({.endpoint = endpoint,
                             .server = server,
                             .score = infra_.score(endpoint, zone_, now_),
                             .lot = draw_lot(endpoint, now_),
                             .known_at = now_});
    }
  }
  estimate_rtts(candidates_);
}

void ZoneQuery::advance() {
  now_ = queries_.context().runtime.now();
  collect_endings();
  refresh_overdue_scores();
  while (!is_decided() && !is_over() && send_next()) collect_endings();
}

/// False if there is nothing to do now.
bool ZoneQuery::send_next() {
  Candidate* next = most_urgent();
  if (next == nullptr) return race_a_rival();
  if (!seek_permit(*next)) return true;
  if (next->retries) {
    ask_again(*next);
  } else {
    // Servers that lack authority too will only agree, so they are all asked at once.
    const bool is_promising = last_resort_.is_empty() || next->score.rank != ServerScore::Rank::doubtful;
    ask_first_time(*next, explain_choice(candidates_, *next, has_barred_any_), is_promising);
  }
  return true;
}

/// Null if none is due.
Candidate* ZoneQuery::most_urgent() {
  Candidate* best = nullptr;
  for (Candidate& each : candidates_) {
    if (due_at(each).value_or(Instant::max()) > now_) continue;
    const bool is_first = best == nullptr || each.urgency() < best->urgency() ||
                          (each.urgency() == best->urgency() && is_better(each, *best));
    if (is_first) best = &each;
  }
  return best;
}

/// When its next try may leave. Empty if it gets none.
std::optional<Instant> ZoneQuery::due_at(const Candidate& candidate) const {
  if (!candidate.retries) {
    if (!takes_addresses() || candidate.blocked_until >= patience_ends_at(candidate)) return std::nullopt;
    return std::max(candidate.blocked_until, next_address_at());
  }
  if (!candidate.retries->next()) return std::nullopt;
  if (candidate.urgency() == Urgency::at_once) return now_;
  const Instant due =
      std::max({now_, candidate.blocked_until,
                candidate.urgency() == Urgency::once_overdue ? candidate.resend_at : next_address_at()});
  const bool leaves_time_for_a_reply = due + timers_.short_pause() <= patience_ends_at(candidate);
  return leaves_time_for_a_reply && !queries_.exhaustion(now_) ? std::optional(due) : std::nullopt;
}

Instant ZoneQuery::next_address_at() const {
  Instant time = now_;
  for (const PendingTry& pending : pending_) {
    if (pending.delays_next_address) time = std::max(time, pending.attempt->overdue_at);
  }
  return time;
}

/// Whether it may be asked now, although it may be dead.
bool ZoneQuery::seek_permit(Candidate& candidate) {
  if (candidate.urgency() == Urgency::at_once) return true;
  InfraCache::Permission permission = queries_.context().sender.seek_permit(
      candidate.endpoint, zone_.servers[candidate.server].encryption, zone_, question_.type);
  SendPermit& permit = permission.permit;
  if (!candidate.retries &&
      (permit.kind == SendPermit::Kind::ask_in_doubt || permit.kind == SendPermit::Kind::wait)) {
    if (!waiting_place_) {
      waiting_place_ = infra_.take_waiting_place(queries_.context().settings.max_waiting_in_doubt);
    }
    // Without a place it is treated as in backoff, so that a dark zone cannot fill `--max-requests`.
    if (!waiting_place_ && permit.kind == SendPermit::Kind::wait) permit.kind = SendPermit::Kind::in_backoff;
    if (!waiting_place_ && permit.kind != SendPermit::Kind::in_backoff) {
      permit = {SendPermit::Kind::probe, now_ + timers_.short_pause()};
    }
  }
  if (permit.kind == SendPermit::Kind::ask || permit.kind == SendPermit::Kind::ask_in_doubt) {
    candidate.suspicion.reset();
    return true;
  }
  const bool is_probe = permit.kind == SendPermit::Kind::probe;
  if (!is_probe) block(candidate, permit);
  if (!candidate.retries || (candidate.suspicion && is_probe)) candidate.suspicion = std::move(permission);
  return is_probe;
}

/// Nobody tells us when the server is back, so we look again, less often as the wait goes on.
void ZoneQuery::block(Candidate& candidate, const SendPermit& permit) const {
  if (permit.kind == SendPermit::Kind::wait) candidate.awaits_permit_until = permit.until;
  candidate.blocked_until = now_ + std::clamp<Duration>((now_ - candidate.known_at) / 2, 10ms, 200ms);
  if (now_ < candidate.awaits_permit_until) {
    candidate.blocked_until = std::min(candidate.blocked_until, candidate.awaits_permit_until);
  }
}

void ZoneQuery::ask_first_time(Candidate& candidate, std::string reason, bool delays_next_address) {
  const auto ignores_ns = [](const Candidate& each) { return each.score.ignores_ns; };
  const Cookies::Support cookies = infra_.cookies().support(candidate.endpoint, now_);
  const bool needs_cookie = cookies == Cookies::Support::proven;
  const QueryForm form{
      .transport = zone_.servers[candidate.server].transport(),
      .edns = zone_.is_signed || needs_cookie || candidate.score.edns != EdnsSupport::rejected,
      .cookie = !zone_.is_encrypted && cookies != Cookies::Support::refused,
      .recursion_desired = zone_.is_forwarded(),
      .avoids_ns = std::ranges::any_of(candidates_, ignores_ns)};
  Retries::Plan plan = pace_.plan(candidate.score, count_awaited());
  plan.needs_edns = zone_.is_signed || needs_cookie;
  plan.needs_cookie = needs_cookie;
  candidate.retries.emplace(form, plan);
  candidate.first_sent_at = now_;
  zone_.zone.append_to(reason.append(zone_.zone.is_root() ? " for the root" : " for "));
  send(candidate, form, std::move(reason), delays_next_address);
}

void ZoneQuery::ask_again(Candidate& candidate) {
  const Retries::Next retry = candidate.retries->next().value();
  // Each resolver that is asked with RD may set off as many more.
  const auto has_had_rd = [](const Candidate& each) {
    return each.retries && each.retries->has_asked_with_rd();
  };
  if (retry.form.recursion_desired && !has_had_rd(candidate) &&
      static_cast<size_t>(std::ranges::count_if(candidates_, has_had_rd)) >= limits::resolvers_asked) {
    return candidate.retries->stop();
  }
  // One lost packet says nothing.
  if (candidate.retries->unanswered() == 2) {
    if (load_) load_->note_stalled();
    if (queries_.context().on_stall && !zone_.is_forwarded()) queries_.context().on_stall(zone_.zone);
    infra_.note_unanswered(query_for(candidate, retry.form), zone_, candidate.first_sent_at, now_);
  }
  send(candidate, retry.form, std::string(retry.reason), retry.urgency != Urgency::once_overdue);
}

/// The client does not wait for the rival, but gains if it is the faster.
bool ZoneQuery::race_a_rival() {
  if (!may_race_ || pending_.size() != 1 || candidates_.size() == 1) return false;
  may_race_ = false;
  const Candidate& leader = candidates_[pending_.front().candidate];
  if (!leader.is_sound() || !last_resort_.is_empty() || !takes_addresses()) return false;
  const Rival rival = find_rival(candidates_, leader);
  if (rival.candidate == nullptr) return false;
  const bool is_sent_already = terms_.is_minimised && rival.candidate->score.is_being_timed;
  if (!is_sent_already && !infra_.spend_on_exploring(rival.worth)) return false;
  const bool is_new = rival.candidate->score.rank == ServerScore::Rank::untimed;
  ask_first_time(*rival.candidate, is_new ? "to time another address" : "to time an address again", false);
  return true;
}

UpstreamQuery ZoneQuery::query_for(const Candidate& candidate, const QueryForm& form) const {
  return {.server = candidate.endpoint,
          .question = {question_.name, terms_.is_minimised && form.avoids_ns ? dns::Type::a : question_.type},
          .transport = form.transport,
          .edns = form.edns,
          .recursion_desired = form.recursion_desired,
          .deadline = queries_.deadline(),
          .is_guarded = true,
          .dnssec_ok = queries_.wants_signatures(),
          // A forwarder that validates would keep back the data that shows what is broken.
          .checking_disabled = zone_.is_forwarded() && zone_.is_signed && !terms_.lets_forwarder_check,
          .encryption = zone_.servers[candidate.server].encryption,
          .offers_cookie = form.cookie,
          .needs_new_connection = form.needs_new_connection,
          .edns_size = queries_.context().settings.edns_size};
}

void ZoneQuery::send(Candidate& candidate, QueryForm form, std::string reason, bool delays_next_address) {
  const auto attempt = std::make_shared<Try>(query_for(candidate, form), zone_, now_);
  attempt->edns_doubt = form.edns_doubt;
  attempt->overdue_at = now_ + pace_.overdue_after(candidate.score, form.transport, count_awaited());
  const bool is_affordable =
      terms_.depth == 0 ||
      queries_.budget().charge_address_query({question_.name, zone_.zone, candidate.endpoint.address});
  // A server that has said how to ask again is keeping up.
  ZoneLoad::Entry* load = load_ && candidate.remedy_due_at <= now_ ? &*load_ : nullptr;
  const Result<size_t, Cause::Kind> place =
      is_affordable ? queries_.send(attempt, load) : Cause::Kind::over_share;
  if (!place) {
    // One that has been asked is still judged by what comes of that.
    if (!is_awaited(candidate)) {
      (form.transport == Transport::tcp ? candidate.over_tcp : candidate.fault) = Cause{place.error()};
    }
    return candidate.retries->stop();
  }
  attempt->on_end = &wakeup_;
  candidate.retries->note_sent(form);
  candidate.last_sent_at = now_;
  candidate.resend_at =
      now_ + pace_.resend_after(candidate.score, form.transport, candidate.retries->unanswered());

  if (pending_.size() == max_pending) drop_oldest_try();
  const trace::Race race = pending_.empty() ? trace::Race::none : trace::Race::lost;
  for (PendingTry& other : pending_) other.note.race = race;
  pending_.push_back({.attempt = attempt,
                      .candidate = static_cast<size_t>(&candidate - candidates_.data()),
                      .form = form,
                      .note = {*place, terms_.depth, std::move(reason), race, terms_.is_for_trust},
                      .delays_next_address = delays_next_address});
}

void ZoneQuery::collect_endings() {
  while (!winner_) {
    const auto ended = std::ranges::find_if(
        pending_, [](const PendingTry& each) { return each.attempt->ending.has_value(); });
    if (ended == pending_.end()) return;
    PendingTry pending = std::move(*ended);
    pending_.erase(ended);
    take_ending(std::move(pending));
  }
}

void ZoneQuery::take_ending(PendingTry pending) {
  Try& attempt = *pending.attempt;
  ClassifiedReply& classified = attempt.ending.value().classified;
  if (terms_.seeks_glue && classified.content) classified.fault.reset();
  if (classified.fault) {
    note_fault(pending, *attempt.ending);
  } else if (pending.note.race != trace::Race::none) {
    pending.note.race = trace::Race::won;
  }
  if (terms_.depth > 0 && classified.fault && classified.fault->is(NetError::no_route)) {
    queries_.budget().address_queries()->refund(attempt.query.server.address);
  }
  queries_.record(attempt, std::move(pending.note));
  if (!classified.content) return;

  Candidate& sender = candidates_[pending.candidate];
  const dns::Type type = attempt.query.question.type;
  if (classified.fault) {
    const bool is_new_opinion = !std::exchange(sender.gave_doubtful_reply, true);
    return last_resort_.offer(classified, attempt.query, is_new_opinion, now_ + timers_.wait_for_glue());
  }
  winner_ = pending.candidate;
  result_.reply = std::move(classified.content);
  result_.type = type;
  result_.server = sender.endpoint;
  if (!sender.score.rtt) sender.estimate = attempt.ending->at - attempt.sent_at;
  result_.rtt = sender.estimate;
  if (type != question_.type && !sender.retries->began_with_a()) {
    infra_.note_ignores_ns(sender.endpoint, now_);
  }
}

void ZoneQuery::note_fault(const PendingTry& pending, const Try::Ending& ending) {
  Candidate& candidate = candidates_[pending.candidate];
  const Cause& fault = ending.classified.fault.value();
  candidate.retries->note_fault(pending.form, fault, ending.reply ? &*ending.reply : nullptr);
  const bool has_remedy = candidate.retries->next() && candidate.urgency() == Retries::Urgency::at_once;
  if (has_remedy || calls_for_tcp(fault)) {
    // Over TCP the same server takes twice as long.
    candidate.remedy_due_at = now_ + 2 * (ending.at - pending.attempt->sent_at) + timers_.short_pause();
    if (has_remedy) candidate.suspicion.reset();
  }
  if (pending.form.transport != Transport::tcp) {
    if (!fault.is_silence() || !candidate.fault) candidate.fault = fault;
  } else if (fault != candidate.fault.value_or(candidate.silence())) {
    candidate.over_tcp = fault;
  }
  // A refused connection says nothing of the datagrams that may still be answered.
  if (!ending.reply && (fault.is_silence() || pending.form.transport == Transport::tcp)) return;
  for (PendingTry& other : pending_) {
    if (other.candidate == pending.candidate && other.note.place < pending.note.place) {
      other.is_awaited = false;
    }
  }
}

void ZoneQuery::drop_oldest_try() {
  PendingTry& oldest = pending_.front();
  queries_.record(*oldest.attempt, std::move(oldest.note), candidates_[oldest.candidate].silence());
  queries_.context().sender.abandon(oldest.attempt);
  pending_.erase(pending_.begin());
}

bool ZoneQuery::wants_addresses() const {
  const auto is_promising = [](const Candidate& each) { return !each.retries && each.is_sound(); };
  const auto is_expected = [this](const PendingTry& each) {
    return each.delays_next_address && candidates_[each.candidate].is_sound() &&
           now_ < each.attempt->overdue_at;
  };
  return std::ranges::none_of(pending_, is_expected) && std::ranges::none_of(candidates_, is_promising) &&
         takes_addresses();
}

bool ZoneQuery::is_awaited(const Candidate& candidate) const {
  return std::ranges::any_of(pending_, [&](const PendingTry& each) {
    return each.is_awaited && &candidates_[each.candidate] == &candidate;
  });
}

size_t ZoneQuery::count_awaited() const {
  return std::ranges::count_if(candidates_, [this](const Candidate& each) { return is_awaited(each); });
}

Instant ZoneQuery::patience_ends_at(const Candidate& candidate) const {
  return candidate.known_at + std::max(timers_.patience() - terms_.waited, timers_.patience() / 2);
}

Instant ZoneQuery::give_up_at(const Candidate& candidate) const {
  if (candidate.suspicion) return candidate.suspicion->permit.until;
  const ServerScore& score = candidate.score;
  const Instant earliest =
      std::max({std::min(candidate.resend_at, candidate.last_sent_at + timers_.short_pause()),
                candidate.first_sent_at + 2 * score.rtt.value_or(Duration()), candidate.remedy_due_at});
  if (terms_.is_dispensable) return std::max(earliest, candidate.resend_at);
  // One that answers others is only slow, unless it is one of those that drop every type but A.
  const bool is_slow = !candidate.fault && score.answered_here_at > candidate.first_sent_at &&
                       (zone_.is_forwarded() || question_.type == dns::Type::a);
  return std::max(earliest, patience_ends_at(candidate) + (is_slow ? timers_.patience() : Duration()));
}

/// Before an address is given up, what others have seen of it meanwhile counts.
void ZoneQuery::refresh_overdue_scores() {
  for (Candidate& each : candidates_) {
    if (is_awaited(each) && now_ >= give_up_at(each)) {
      each.score = infra_.score(each.endpoint, zone_, now_);
    }
  }
}

bool ZoneQuery::has_hope() const {
  return std::ranges::any_of(candidates_, [this](const Candidate& each) {
    const bool is_in_backoff = each.blocked_until > std::max(now_, each.awaits_permit_until);
    return (is_awaited(each) && now_ < give_up_at(each)) || (!is_in_backoff && due_at(each));
  });
}

Instant ZoneQuery::next_event() const {
  Instant next = std::min(last_resort_.settles_at(), queries_.deadline());
  const auto consider = [&](Instant time) { next = time > now_ ? std::min(next, time) : next; };
  for (const PendingTry& each : pending_) consider(each.attempt->overdue_at);
  for (const Candidate& each : candidates_) {
    consider(due_at(each).value_or(next));
    if (is_awaited(each)) consider(give_up_at(each));
  }
  return next;
}

Conclusion ZoneQuery::conclude(bool is_cancelled) {
  const bool has_failed = !winner_ && !is_cancelled;
  if (has_failed) {
    for (const Candidate& each : candidates_) note_failure_of(each);
  }
  for (PendingTry& pending : pending_) {
    const Cause unanswered =
        has_failed ? candidates_[pending.candidate].silence() : Cause{.error = NetError::cancelled};
    queries_.record(*pending.attempt, std::move(pending.note), unanswered);
  }
  if (!has_failed || last_resort_.is_empty()) return std::move(result_);
  const auto was_unheard = [](const Candidate& each) {
    return !each.fault || each.fault->is_silence() || each.fault->is_for_a_limit();
  };
  return last_resort_.take(std::ranges::any_of(candidates_, was_unheard));
}

void ZoneQuery::note_failure_of(const Candidate& candidate) {
  const auto& suspicion = candidate.suspicion;
  if (!candidate.retries && !suspicion) return;
  const Cause cause = candidate.fault.value_or(suspicion ? suspicion->cause : candidate.silence());
  // A doubtful denial is taken, and may be needed again.
  if (candidate.gave_doubtful_reply && !calls_for_tcp(cause)) return;
  const bool is_final = cause.is_silence() ? !terms_.is_dispensable : cause.kind == Cause::Kind::network;
  const bool is_silent_over_tcp = calls_for_tcp(cause) && !candidate.over_tcp && is_awaited(candidate);
  queries_.failed().add({.server = candidate.endpoint,
                         .question = question_,
                         .cause = cause,
                         .over_tcp = is_silent_over_tcp ? candidate.silence() : candidate.over_tcp,
                         .persistence = persistence_of(cause, candidate, zone_),
                         .bars_all_questions = is_final,
                         .is_cached = suspicion.has_value(),
                         .first_walk = suspicion ? suspicion->first_walk : trace::WalkId()});
  if (!candidate.retries) return;
  const bool had_its_time =
      now_ >= std::max(patience_ends_at(candidate), candidate.first_sent_at + timers_.longest_pause());
  if (had_its_time && !zone_.is_forwarded() && (cause.is_silence() || is_awaited(candidate))) {
    infra_.note_unanswered(query_for(candidate, {}), zone_, candidate.first_sent_at, now_);
    infra_.note_given_up(candidate.endpoint, zone_.zone, candidate.first_sent_at, now_);
  }
  infra_.note_walk(candidate.endpoint, zone_.zone, queries_.walk_id(), now_);
}

}  // namespace rootwalk::upstream
