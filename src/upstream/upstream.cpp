#include "upstream/upstream.h"

#include <fmt/format.h>

#include <algorithm>

#include "model/failure_text.h"
#include "upstream/scrub.h"

namespace rootwalk::upstream {
namespace {

constexpr Duration poor_round_trip = 100ms;

bool rejects_edns(const dns::Message& reply) {
  const auto edns = dns::Edns::of(reply);
  return reply.header.rcode == dns::Rcode::format_error ||
         reply.header.rcode == dns::Rcode::not_implemented ||
         (edns && edns->upper_rcode == dns::Edns::bad_version);
}

}  // namespace

bool Upstream::may_contact(const Delegation& zone, const IpAddress& address) const {
  if (zone.source != Delegation::Source::referral) return true;
  return !address.is_multicast() && (settings_.follow_loopback_glue || !address.is_local());
}

std::optional<Upstream::Choice> Upstream::choose(const Delegation& zone, const dns::Question& question,
                                                 Round round) const {
  std::vector<Endpoint> candidates;
  for (const NameServer& server : zone.servers) {
    for (const Endpoint& endpoint : server.endpoints) {
      if (may_contact(zone, endpoint.address) && failed_.is_eligible(endpoint, question, round)) {
        candidates.push_back(endpoint);
      }
    }
  }
  if (candidates.empty()) return std::nullopt;

  // IPv4 first: every address of the Sharif rules is one.
  auto best = std::ranges::min_element(
      candidates, {}, [](const Endpoint& each) { return std::pair(!each.address.is_v4(), each); });
  if (settings_.order == ServerOrder::fastest_first && candidates.size() > 1) {
    const Instant now = runtime_.now();
    std::rotate(candidates.begin(),
                candidates.begin() + runtime_.random(static_cast<uint32_t>(candidates.size())),
                candidates.end());
    best = std::ranges::min_element(candidates, {},
                                    [&](const Endpoint& each) { return stats_.cost(each, now); });
  }
  return Choice{*best,
                reason_for(*best, candidates.size(), round) + " for " +
                    (zone.zone.is_root() ? "the root" : zone.zone.to_string()),
                stats_.cost(*best, runtime_.now()) > poor_round_trip};
}

dns::Type Upstream::probe_type(const Delegation& zone) const {
  const auto ignores_ns = [&, now = runtime_.now()](const Endpoint& each) {
    return stats_.ignores_ns(each, now);
  };
  const auto has_such = [&](const NameServer& server) {
    return std::ranges::any_of(server.endpoints, ignores_ns);
  };
  return std::ranges::any_of(zone.servers, has_such) ? dns::Type::a : dns::Type::ns;
}

std::string Upstream::reason_for(const Endpoint& server, size_t candidates, Round round) const {
  if (round == Round::second) return "a second, longer try";
  if (candidates == 1) return failed_.is_empty() ? "the only address" : "the only address left";
  if (settings_.order == ServerOrder::smallest_first) {
    return fmt::format("smallest of {} addresses", candidates);
  }
  const Instant now = runtime_.now();
  if (stats_.is_backed_off(server, now)) return fmt::format("least failing of {} addresses", candidates);
  if (stats_.cost(server, now) == Duration()) {
    return fmt::format("not yet timed, one of {} addresses", candidates);
  }
  return fmt::format("fastest of {} addresses", candidates);
}

Task<std::optional<ReplyKind>> Upstream::consult(const Delegation& zone, Choice choice,
                                                 const dns::Question& question, size_t depth) {
  // Some servers and firewalls drop EDNS without a word, so the try after silence goes without.
  const bool is_first_try = failed_.silence_of(choice.server) == nullptr;
  UpstreamQuery query{.server = choice.server, .question = question};
  query.edns = settings_.edns && stats_.takes_edns(query.server, runtime_.now()) && is_first_try;
  query.recursion_desired = zone.source == Delegation::Source::forwarder;
  Attempt last = co_await attempt(zone, query, std::move(choice.reason), depth);

  if (last.rejects_edns) {
    query.edns = false;
    last = co_await attempt(zone, query, "again without EDNS", depth);
    if (last.result) stats_.note_no_edns(query.server, runtime_.now());
  }
  std::optional<Cause> over_tcp;
  if (last.needs_tcp) {
    query.transport = Transport::tcp;
    Attempt whole = co_await attempt(zone, query, "again over TCP, for the whole reply", depth);
    if (whole.result) {
      last = std::move(whole);
    } else if (!last.result && whole.result.error() != last.result.error()) {
      over_tcp = whole.result.error();
    }
  }

  if (!last.result) {
    note_failure({query.server, question, last.result.error(), std::move(over_tcp)}, is_first_try);
    co_return std::nullopt;
  }
  note_success(query.server, question);
  co_return std::move(*last.result);
}

Duration Upstream::patience_for(const Delegation& zone, const UpstreamQuery& query) const {
  int factor = query.transport == Transport::tcp ? 2 : 1;
  if (failed_.silence_of(query.server) != nullptr) {
    // Either way a dead zone of one or two servers fails within the five seconds that clients wait.
    const bool is_alone = zone.servers.size() == 1 && zone.servers.front().endpoints.size() == 1;
    factor = is_alone ? 4 : 2;
  }
  return std::max(factor * settings_.timeout, 2 * stats_.round_trip(query.server, runtime_.now()));
}

Task<Reply> Upstream::send(const UpstreamQuery& query) {
  const bool is_shared = context_.shared_queries != nullptr && query.question != client_question_;
  return is_shared ? context_.shared_queries->ask(runtime_, query) : ask(runtime_, query);
}

Task<Upstream::Attempt> Upstream::attempt(const Delegation& zone, UpstreamQuery query, std::string reason,
                                          size_t depth) {
  const Instant start = runtime_.now();
  if (!budget_.charge(start)) co_return Attempt{Cause{Cause::Kind::over_budget}};
  query.deadline = std::min(budget_.deadline(), start + patience_for(zone, query));
  Reply reply = co_await send(query);
  const Instant end = runtime_.now();
  Attempt judged = judge(reply, query, zone);
  const auto failed_by = [&](NetError error) { return !reply && reply.error().error == error; };
  is_stopping_ |= failed_by(NetError::stopping);
  lacked_sockets_ |= failed_by(NetError::exhausted);
  if (failed_by(NetError::no_route)) {
    budget_.refund();
    co_return judged;
  }

  if (judged.result && query.transport == Transport::udp) stats_.note_reply(query.server, end - start, end);
  if (judged.result && context_.on_reply) context_.on_reply(scrub(*reply, zone.zone));
  trace::Hop hop{.server = query.server.address.with_scope(0).to_string(),
                 .address = query.server.address,
                 .question = std::move(query.question),
                 .zone = zone.zone,
                 .transport = query.transport,
                 .depth = depth,
                 .choice = std::move(reason)};
  if (!judged.result) hop.problem = describe(judged.result.error());
  if (reply) {
    hop.reply = std::move(*reply);
    hop.round_trip = end - start;
  }
  walk_.add(std::move(hop));
  co_return judged;
}

Upstream::Attempt Upstream::judge(const Reply& reply, const UpstreamQuery& query,
                                  const Delegation& zone) const {
  if (!reply) return {reply.error().cause()};
  Attempt judged{classify(*reply, query.question, zone, settings_)};
  judged.rejects_edns = query.edns && rejects_edns(*reply);
  judged.needs_tcp = reply->header.truncated;

  // Glue that is needed and missing may have been trimmed to fit, without TC (RFC 9471).
  const auto* child = judged.result ? std::get_if<Delegation>(&*judged.result) : nullptr;
  const size_t lacking = child != nullptr ? child->count_lacking_glue() : 0;
  if (lacking > 0) judged.needs_tcp = true;
  if (lacking > 0 && lacking == child->servers.size()) {
    judged.result = Cause{.kind = Cause::Kind::referral_without_glue,
                          .owner = child->zone,
                          .target = child->servers.front().name};
  }
  return judged;
}

void Upstream::note_success(const Endpoint& server, const dns::Question& answered) {
  const FailedTries::Try* silence = failed_.silence_of(server);
  if (silence == nullptr) return;
  if (silence->question.type == dns::Type::ns && answered.type != dns::Type::ns) {
    stats_.note_ignores_ns(server, runtime_.now());
  }
  failed_.forgive_silence(server);
}

void Upstream::note_failure(FailedTries::Try failed, bool was_first_try) {
  const Cause& last = failed.over_tcp ? *failed.over_tcp : failed.cause;
  if (last.error == NetError::cancelled) return;  // The request's other look-ups may still ask it.
  const bool is_our_fault =
      last.is(NetError::exhausted) || last.is(NetError::stopping) || last.kind == Cause::Kind::over_budget;
  if (!is_our_fault) stats_.note_failure(failed.server, runtime_.now());
  failed.may_retry =
      was_first_try && failed.holds_for_all_questions() && failed.cause.error == NetError::timed_out;
  failed_.add(std::move(failed));
}

std::optional<Failure::Kind> Upstream::exhaustion() const {
  return is_stopping_ ? Failure::Kind::shutting_down : budget_.exhaustion(runtime_.now());
}

Failure Upstream::failure_of(const Delegation& zone) const {
  Failure failure{.kind = lacked_sockets_ ? Failure::Kind::out_of_sockets : Failure::Kind::servers_failed,
                  .zone = zone.zone,
                  .queries_sent = static_cast<uint16_t>(budget_.spent())};
  for (const NameServer& server : zone.servers) {
    for (const Endpoint& endpoint : server.endpoints) {
      if (const FailedTries::Try* last = failed_.last_of(endpoint)) {
        failure.add({server.name, endpoint.address, last->cause, last->over_tcp});
      } else if (!may_contact(zone, endpoint.address)) {
        failure.add({server.name, endpoint.address, {Cause::Kind::forbidden_address}});
      }
    }
  }
  return failure;
}

}  // namespace rootwalk::upstream
