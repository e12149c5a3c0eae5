// The part of Consultation that decides which try leaves next.

#include "model/limits.h"
#include "upstream/consultation.h"

namespace rootwalk::upstream {
namespace {

using Urgency = Retries::Urgency;

/// Each holds a socket.
constexpr size_t max_flights = 16;

}  // namespace

/// False if there is nothing to do now.
bool Consultation::send_next() {
  Candidate* next = most_urgent();
  if (next == nullptr) return race_a_rival();
  if (!take_turn(*next)) return true;
  if (next->retries) {
    ask_again(*next);
  } else {
    // Servers that lack authority too will only agree, so they are all asked at once.
    const bool is_promising = last_resort_.is_empty() || next->standing.rank != Standing::Rank::doubtful;
    ask_first_time(*next, explain_choice(candidates_, *next, has_barred_any_), is_promising);
  }
  return true;
}

/// Null if none is due.
Candidate* Consultation::most_urgent() {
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
std::optional<Instant> Consultation::due_at(const Candidate& candidate) const {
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
  return leaves_time_for_a_reply && !upstream_.exhaustion(now_) ? std::optional(due) : std::nullopt;
}

Instant Consultation::next_address_at() const {
  Instant time = now_;
  for (const Flight& flight : flights_) {
    if (flight.delays_next_address) time = std::max(time, flight.attempt->overdue_at);
  }
  return time;
}

/// Whether it may be asked now, although it may be dead.
bool Consultation::take_turn(Candidate& candidate) {
  if (candidate.urgency() == Urgency::at_once) return true;
  ServerStats::Permission permission = upstream_.context().sender.take_turn(
      candidate.endpoint, zone_.servers[candidate.server].label(), zone_, question_.type);
  Turn& turn = permission.turn;
  if (!candidate.retries && (turn.kind == Turn::Kind::ask_in_doubt || turn.kind == Turn::Kind::wait)) {
    if (!waiting_place_) {
      waiting_place_ = stats_.take_waiting_place(upstream_.context().settings.max_waiting_in_doubt);
    }
    // Without a place it is treated as held, so that a dark zone cannot fill `--max-requests`.
    if (!waiting_place_ && turn.kind == Turn::Kind::wait) turn.kind = Turn::Kind::held;
    if (!waiting_place_ && turn.kind != Turn::Kind::held) {
      turn = {Turn::Kind::probe, now_ + timers_.short_pause()};
    }
  }
  if (turn.kind == Turn::Kind::ask || turn.kind == Turn::Kind::ask_in_doubt) {
    candidate.suspicion.reset();
    return true;
  }
  const bool is_probe = turn.kind == Turn::Kind::probe;
  if (!is_probe) block(candidate, turn);
  if (!candidate.retries || (candidate.suspicion && is_probe)) candidate.suspicion = std::move(permission);
  return is_probe;
}

/// Nobody tells us when the server is back, so we look again, less often as the wait goes on.
void Consultation::block(Candidate& candidate, const Turn& turn) const {
  if (turn.kind == Turn::Kind::wait) candidate.awaits_turn_until = turn.until;
  candidate.blocked_until = now_ + std::clamp<Duration>((now_ - candidate.known_at) / 2, 10ms, 200ms);
  if (now_ < candidate.awaits_turn_until) {
    candidate.blocked_until = std::min(candidate.blocked_until, candidate.awaits_turn_until);
  }
}

void Consultation::ask_first_time(Candidate& candidate, std::string reason, bool delays_next_address) {
  const auto ignores_ns = [](const Candidate& each) { return each.standing.ignores_ns; };
  const Cookies::Support cookies = stats_.cookies().support(candidate.endpoint, now_);
  const bool needs_cookie = cookies == Cookies::Support::proven;
  const Form form{.transport = zone_.is_encrypted ? Transport::tls : Transport::udp,
                  .edns = zone_.is_signed || needs_cookie || candidate.standing.edns != EdnsSupport::rejected,
                  .cookie = !zone_.is_encrypted && cookies != Cookies::Support::refused,
                  .recursion_desired = zone_.is_forwarded(),
                  .avoids_ns = std::ranges::any_of(candidates_, ignores_ns)};
  Retries::Plan plan = pace_.plan(candidate.standing, count_awaited());
  plan.needs_edns = zone_.is_signed || needs_cookie;
  plan.needs_cookie = needs_cookie;
  candidate.retries.emplace(form, plan);
  candidate.first_sent_at = now_;
  zone_.zone.append_to(reason.append(zone_.zone.is_root() ? " for the root" : " for "));
  send(candidate, form, std::move(reason), delays_next_address);
}

void Consultation::ask_again(Candidate& candidate) {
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
    stats_.note_unanswered(query_for(candidate, retry.form), zone_, candidate.first_sent_at, now_);
  }
  send(candidate, retry.form, std::string(retry.reason), retry.urgency != Urgency::once_overdue);
}

/// The client does not wait for the rival, but gains if it is the faster.
bool Consultation::race_a_rival() {
  if (!may_race_ || flights_.size() != 1 || candidates_.size() == 1) return false;
  may_race_ = false;
  const Candidate& leader = candidates_[flights_.front().candidate];
  if (!leader.is_sound() || !last_resort_.is_empty() || !takes_addresses()) return false;
  const Rival rival = find_rival(candidates_, leader);
  if (rival.candidate == nullptr) return false;
  const bool is_sent_already = terms_.is_minimised && rival.candidate->standing.is_being_timed;
  if (!is_sent_already && !stats_.spend_on_exploring(rival.worth)) return false;
  const bool is_new = rival.candidate->standing.rank == Standing::Rank::untimed;
  ask_first_time(*rival.candidate, is_new ? "to time another address" : "to time an address again", false);
  return true;
}

UpstreamQuery Consultation::query_for(const Candidate& candidate, const Form& form) const {
  return {.server = candidate.endpoint,
          .question = {question_.name, terms_.is_minimised && form.avoids_ns ? dns::Type::a : question_.type},
          .transport = form.transport,
          .edns = form.edns,
          .recursion_desired = form.recursion_desired,
          .deadline = upstream_.deadline(),
          .is_guarded = true,
          .dnssec_ok = upstream_.wants_signatures(),
          // A forwarder that validates would keep back the data that shows what is broken.
          .checking_disabled = zone_.is_forwarded() && zone_.is_signed && !terms_.lets_forwarder_check,
          .server_name = zone_.is_encrypted ? zone_.servers[candidate.server].label() : dns::Name(),
          .offers_cookie = form.cookie};
}

void Consultation::send(Candidate& candidate, Form form, std::string reason, bool delays_next_address) {
  const auto attempt = std::make_shared<Try>(query_for(candidate, form), zone_, now_);
  attempt->edns_doubt = form.edns_doubt;
  attempt->overdue_at = now_ + pace_.overdue_after(candidate.standing, form.transport, count_awaited());
  const bool is_affordable =
      terms_.depth == 0 ||
      upstream_.budget().charge_address_query({question_.name, zone_.zone, candidate.endpoint.address});
  const std::optional<size_t> place = is_affordable ? upstream_.send(attempt) : std::nullopt;
  if (!place) {
    // One that has been asked is still judged by what comes of that.
    if (!is_awaited(candidate)) {
      (form.transport == Transport::tcp ? candidate.over_tcp : candidate.fault) =
          Cause{is_affordable ? Cause::Kind::over_budget : Cause::Kind::over_share};
    }
    return candidate.retries->stop();
  }
  attempt->on_end = &wakeup_;
  candidate.retries->note_sent(form);
  candidate.last_sent_at = now_;
  candidate.resend_at =
      now_ + pace_.resend_after(candidate.standing, form.transport, candidate.retries->unanswered());

  if (flights_.size() == max_flights) drop_oldest_flight();
  const trace::Race race = flights_.empty() ? trace::Race::none : trace::Race::lost;
  for (Flight& other : flights_) other.note.race = race;
  flights_.push_back({.attempt = attempt,
                      .candidate = static_cast<size_t>(&candidate - candidates_.data()),
                      .form = form,
                      .note = {*place, terms_.depth, std::move(reason), race, terms_.is_for_trust},
                      .delays_next_address = delays_next_address});
}

}  // namespace rootwalk::upstream
