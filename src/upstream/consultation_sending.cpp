// The part of Consultation that decides which try leaves next.

#include "upstream/consultation.h"

namespace rootwalk::upstream {
namespace {

using When = Retries::When;

/// Lower goes first. A new address comes before any last resort.
int urgency_of(const Candidate& candidate) {
  if (!candidate.retries) return 2;
  switch (candidate.retries->next().value().when) {
    case When::at_once: return 0;
    case When::once_overdue: return candidate.resend_at ? 1 : 3;
    default: return 3;
  }
}

}  // namespace

bool Consultation::send_next() {
  Candidate* next = most_urgent();
  if (next == nullptr) return race_a_rival();
  if (!take_turn(*next)) return true;
  if (!next->retries) {
    ask_first_time(*next, explain_choice(candidates_, *next, context_.settings.order), true);
  } else {
    const Retries::Next retry = next->retries->next().value();
    send(*next, retry.form, std::string(retry.reason), urgency_of(*next) != 1);
  }
  return true;
}

/// Null if none is due.
Candidate* Consultation::most_urgent() {
  Candidate* best = nullptr;
  for (Candidate& each : candidates_) {
    if (due_at(each).value_or(Instant::max()) > now_) continue;
    const int difference = best != nullptr ? urgency_of(each) - urgency_of(*best) : -1;
    if (difference < 0 || (difference == 0 && is_better(each, *best, context_.settings.order))) best = &each;
  }
  return best;
}

/// When its next try may leave. Empty if it gets none.
std::optional<Instant> Consultation::due_at(const Candidate& candidate) const {
  if (candidate.retries ? !candidate.retries->next() : !wants_opinion_of(candidate)) return std::nullopt;
  const int urgency = urgency_of(candidate);
  if (urgency == 0) return now_;
  if (upstream_.exhaustion(now_)) return std::nullopt;
  const Instant due =
      std::max(candidate.blocked_until, urgency == 1 ? *candidate.resend_at : others_wait_until());
  if (!candidate.retries)
    return candidate.blocked_until < candidate.known_at + terms_.patience ? std::optional(due) : std::nullopt;
  if (context_.settings.is_serial()) return expects_addresses_ ? std::nullopt : std::optional(due);
  const bool leaves_time_for_a_reply =
      due + context_.settings.timeout <= candidate.known_at + terms_.patience;
  return leaves_time_for_a_reply ? std::optional(due) : std::nullopt;
}

/// When the tries that are expected to succeed will all be overdue.
Instant Consultation::others_wait_until(bool counts_unsound) const {
  Instant until = Instant::min();
  for (const Flight& flight : flights_) {
    if (flight.holds_others_back && (counts_unsound || candidates_[flight.candidate].is_sound())) {
      until = std::max(until, flight.attempt->overdue_at);
    }
  }
  return until;
}

/// Whether it may be asked now, although it may be dead.
bool Consultation::take_turn(Candidate& candidate) {
  const bool is_as_just_seen =
      candidate.known_at == now_ && !candidate.retries && !candidate.standing.may_be_held;
  if (is_as_just_seen || urgency_of(candidate) == 0) return true;
  ServerStats::Permission permission = context_.sender.take_turn(candidate.endpoint, zone_);
  const Turn turn = permission.turn;
  if (turn.kind == Turn::Kind::ask) {
    candidate.hold.reset();
    return true;
  }
  if (!candidate.retries || (candidate.hold && turn.kind == Turn::Kind::probe))
    candidate.hold = std::move(permission);
  if (turn.kind == Turn::Kind::probe) return true;

  // Nobody tells us when the server is back, so we look again, less often as the wait goes on.
  const Instant look_again = now_ + std::clamp<Duration>((now_ - candidate.known_at) / 2, 10ms, 200ms);
  if (turn.kind == Turn::Kind::wait) candidate.awaits_turn_until = turn.until;
  candidate.blocked_until =
      now_ < candidate.awaits_turn_until ? std::min(look_again, candidate.awaits_turn_until) : look_again;
  return false;
}

void Consultation::ask_first_time(Candidate& candidate, std::string reason, bool holds_others_back) {
  const Standing& standing = candidate.standing;
  const auto ignores_ns = [](const Candidate& each) { return each.standing.ignores_ns; };
  const Form form{.edns = context_.settings.edns && standing.edns != EdnsSupport::fails,
                  .recursion_desired = zone_.is_forwarded(),
                  .avoids_ns = std::ranges::any_of(candidates_, ignores_ns)};
  candidate.retries.emplace(form, pace_.allowance(standing, asked_count_), standing.edns);
  candidate.first_sent_at = now_;
  if (last_resort_) --last_resort_->opinions_wanted;
  zone_.zone.append_to(reason.append(zone_.zone.is_root() ? " for the root" : " for "));
  send(candidate, form, std::move(reason), holds_others_back);
  ++asked_count_;
}

/// The client does not wait for the rival, but gains if it is the faster.
bool Consultation::race_a_rival() {
  if (has_raced_ || asked_count_ != 1 || flights_.size() != 1 || candidates_.size() == 1 || last_resort_)
    return false;
  const Candidate& leader = candidates_[flights_.front().candidate];
  if (context_.settings.is_serial() || !leader.is_sound() || upstream_.exhaustion(now_)) return false;
  has_raced_ = true;
  const Rival rival = find_rival(candidates_, leader);
  if (rival.candidate == nullptr) return false;
  const bool is_sent_already = terms_.is_minimised && rival.candidate->standing.is_being_timed;
  if (!is_sent_already && !context_.sender.stats().spend_on_exploring(rival.worth)) return false;
  const bool is_new = rival.candidate->standing.rank == Standing::Rank::untimed;
  ask_first_time(*rival.candidate, is_new ? "not yet timed, and may be faster" : "may be faster by now",
                 false);
  return true;
}

void Consultation::send(Candidate& candidate, Form form, std::string reason, bool holds_others_back) {
  const bool was_silent = candidate.fault && candidate.fault->is_silence();
  const std::optional<Duration> listen_for = pace_.listen_for(candidate.standing, form.transport, was_silent);
  const auto attempt = std::make_shared<Try>();
  attempt->query = {.server = candidate.endpoint,
                    .question = question_,
                    .transport = form.transport,
                    .edns = form.edns,
                    .recursion_desired = form.recursion_desired,
                    .deadline = std::min(upstream_.deadline(), now_ + listen_for.value_or(1h)),
                    .takes_damaged_reply = !context_.settings.is_serial()};
  if (terms_.is_minimised && form.avoids_ns) attempt->query.question.type = dns::Type::a;
  attempt->zone = {.zone = zone_.zone, .source = zone_.source};
  attempt->edns_doubt = form.edns_doubt;
  attempt->sent_at = now_;
  attempt->overdue_at = now_ + pace_.overdue_after(candidate.standing, form.transport, asked_count_);

  const std::optional<size_t> place = upstream_.send(attempt);
  if (!place) {
    (form.transport == Transport::tcp ? candidate.over_tcp : candidate.fault) =
        Cause{Cause::Kind::over_budget};
    return candidate.retries->stop();
  }
  attempt->on_end = &wakeup_;
  candidate.retries->note_sent(form);
  candidate.last_sent_at = now_;
  if (candidate.retries->is_prompt())
    candidate.resend_at = now_ + pace_.resend_after(candidate.standing, candidate.retries->sent());
  const trace::Race race = flights_.empty() ? trace::Race::none : trace::Race::lost;
  for (Flight& other : flights_) other.note.race = race;
  flights_.push_back({attempt,
                      static_cast<size_t>(&candidate - candidates_.data()),
                      form,
                      {*place, terms_.depth, std::move(reason), race},
                      holds_others_back});
}

}  // namespace rootwalk::upstream
