#include "upstream/serial_tries.h"

#include <fmt/format.h>

#include "upstream/retries.h"

namespace rootwalk::upstream {
namespace {

/// Takes the content out of a reading, unless its fault shows that the server cannot help.
std::optional<ReplyKind> believe(ClassifiedReply& classified) {
  const Cause::Kind fault = classified.fault.value_or(Cause()).kind;
  if (fault == Cause::Kind::referral_without_glue || fault == Cause::Kind::denial_for_another_zone) {
    return std::nullopt;
  }
  if (fault == Cause::Kind::unrelated_answer && !classified.content) return PartialAnswer();
  return std::move(classified.content);
}

}  // namespace

std::optional<SerialTries::Choice> SerialTries::choose(const Delegation& zone, const dns::Question& question,
                                                       Round round) const {
  constexpr Duration poor_rtt = 100ms;
  std::vector<Endpoint> left;
  for (const NameServer& server : zone.servers) {
    std::ranges::copy_if(server.endpoints, std::back_inserter(left), [&](const Endpoint& each) {
      if (queries_.objection_to(zone, each.address)) return false;
      return was_silent_once(each) ? round == Round::second : !queries_.failed().bars(each, question);
    });
  }
  if (left.empty()) return std::nullopt;

  // IPv4 first: every address of the Sharif rules is one.
  const Endpoint smallest =
      std::ranges::min(left, {}, [](const Endpoint& each) { return std::pair(!each.address.is_v4(), each); });
  std::string reason = fmt::format("smallest of {} addresses", left.size());
  if (left.size() == 1) reason = queries_.failed().is_empty() ? "the only address" : "the only address left";
  if (round == Round::second) reason = "a second, longer try";
  const ServerScore score = context_.sender.infra().score(smallest, zone, context_.runtime.now());
  return Choice{smallest, reason + " for " + zone.zone.in_words(),
                score.rank == ServerScore::Rank::failing || score.rtt > poor_rtt};
}

Task<std::optional<ReplyKind>> SerialTries::ask(const Delegation& zone, Choice choice,
                                                const dns::Question& question, size_t depth) {
  UpstreamQuery query{.server = choice.server, .question = question};
  RequestQueries::Note note{.depth = depth, .reason = std::move(choice.reason)};
  ClassifiedReply over_udp = co_await try_once(zone, query, note);
  std::optional<ReplyKind> reply = believe(over_udp);
  std::optional<Cause> tcp_fault;
  if (over_udp.fault && calls_for_tcp(*over_udp.fault)) {
    query.transport = Transport::tcp;
    note.reason = "again over TCP, for the whole reply";
    ClassifiedReply whole = co_await try_once(zone, query, note);
    if (auto better = believe(whole)) reply = std::move(better);
    if (whole.fault != over_udp.fault) tcp_fault = whole.fault;
  }

  const bool is_second_try = std::erase(silent_once_, query.server) > 0;
  if (reply || over_udp.fault->is(NetError::cancelled)) co_return reply;
  const Cause& cause = *over_udp.fault;
  const bool may_retry = cause.is_silence() && !is_second_try;
  if (may_retry) silent_once_.push_back(query.server);
  queries_.failed().add(
      {.server = query.server,
       .question = question,
       .cause = cause,
       .over_tcp = tcp_fault,
       .bars_all_questions = !may_retry && (cause.kind == Cause::Kind::network || cause.is_silence())});
  co_return std::nullopt;
}

Duration SerialTries::wait_for(const Delegation& zone, const UpstreamQuery& query) const {
  int factor = query.transport == Transport::tcp ? 2 : 1;
  if (was_silent_once(query.server)) {
    // Either way a dead zone of one or two servers fails within the five seconds that clients wait.
    const bool is_alone = zone.servers.size() == 1 && zone.servers.front().endpoints.size() == 1;
    factor = is_alone ? 4 : 2;
  }
  const ServerScore score = context_.sender.infra().score(query.server, zone, context_.runtime.now());
  return std::max(factor * context_.settings.timeout, 2 * score.rtt.value_or(Duration()));
}

Task<ClassifiedReply> SerialTries::try_once(const Delegation& zone, UpstreamQuery query,
                                            RequestQueries::Note note) {
  const Instant now = context_.runtime.now();
  query.deadline = std::min(queries_.deadline(), now + wait_for(zone, query));
  const auto attempt = std::make_shared<Try>(std::move(query), zone, now);
  const Result<size_t, Cause::Kind> place = queries_.send(attempt);
  if (!place) co_return ClassifiedReply{.fault = Cause{Cause::Kind::over_budget}};

  TimedWakeup ended;
  attempt->on_end = &ended;
  const ScopeExit leave([&] { context_.sender.abandon(attempt); });
  bool is_waiting = true;
  while (is_waiting && !attempt->ending) {
    is_waiting = co_await ended.wait(context_.runtime, context_.runtime.now() + 1min);
  }
  const Cancellation* cancellation = co_await CurrentCancellation();
  const Cause cut_short{.error = cancellation->is_requested() ? NetError::cancelled : NetError::stopping};
  note.place = *place;
  queries_.record(*attempt, std::move(note), cut_short);
  if (!attempt->ending) co_return ClassifiedReply{.fault = cut_short};
  co_return std::move(attempt->ending->classified);
}

}  // namespace rootwalk::upstream
