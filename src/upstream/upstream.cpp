#include "upstream/upstream.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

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

bool Upstream::was_silent(const Endpoint& server) const {
  return std::ranges::any_of(
      mishaps_, [&](const Mishap& mishap) { return mishap.server == server && mishap.may_retry; });
}

bool Upstream::is_eligible(const Endpoint& server, const dns::Question& question, Round round) const {
  return std::ranges::none_of(mishaps_, [&](const Mishap& mishap) {
    const bool applies = mishap.server == server && (!mishap.question || *mishap.question == question);
    return applies && !(mishap.may_retry && round == Round::second);
  });
}

std::optional<Upstream::Choice> Upstream::choose(const Delegation& zone, const dns::Question& question,
                                                 Round round) const {
  std::vector<Endpoint> candidates;
  for (const NameServer& server : zone.servers) {
    for (const Endpoint& endpoint : server.endpoints) {
      if (may_contact(zone, endpoint.address) && is_eligible(endpoint, question, round)) {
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
  if (candidates == 1) return mishaps_.empty() ? "the only address" : "the only address left";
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
  UpstreamQuery query{.server = choice.server, .question = question};
  query.edns = settings_.edns && stats_.takes_edns(query.server, runtime_.now()) && !was_silent(query.server);
  query.recursion_desired = zone.source == Delegation::Source::forwarder;
  Attempt last = co_await attempt(zone, query, std::move(choice.reason), depth);

  if (last.rejects_edns) {
    query.edns = false;
    last = co_await attempt(zone, query, "again without EDNS", depth);
    if (last.kind) stats_.note_no_edns(query.server, runtime_.now());
  }
  if (last.needs_tcp) {
    query.transport = Transport::tcp;
    Attempt whole = co_await attempt(zone, query, "again over TCP, for the whole reply", depth);
    if (whole.kind) {
      last = std::move(whole);
    } else if (!last.kind && whole.kind.error().message != last.kind.error().message) {
      last.kind =
          Error{fmt::format("{}, and over TCP {}", last.kind.error().message, whole.kind.error().message)};
    }
  }

  if (!last.kind) {
    note_failure(query.server, question, last);
    co_return std::nullopt;
  }
  forgive_silence(query.server, question);
  co_return std::move(*last.kind);
}

void Upstream::forgive_silence(const Endpoint& server, const dns::Question& answered) {
  std::erase_if(mishaps_, [&](const Mishap& mishap) {
    const bool is_forgiven = mishap.server == server && mishap.may_retry;
    if (is_forgiven && mishap.asked_for == dns::Type::ns && answered.type != dns::Type::ns) {
      stats_.note_ignores_ns(server, runtime_.now());
    }
    return is_forgiven;
  });
}

Duration Upstream::patience_for(const Delegation& zone, const UpstreamQuery& query) const {
  int factor = query.transport == Transport::tcp ? 2 : 1;
  if (was_silent(query.server)) {
    // Either way a dead zone of one or two servers fails within the five seconds that clients wait.
    const bool is_alone = zone.servers.size() == 1 && zone.servers.front().endpoints.size() == 1;
    factor = is_alone ? 4 : 2;
  }
  return std::max(factor * settings_.timeout, 2 * stats_.round_trip(query.server, runtime_.now()));
}

Task<Reply> Upstream::send(const UpstreamQuery& query) {
  const bool is_shared = exchanges_ != nullptr && query.question != client_question_;
  return is_shared ? exchanges_->ask(runtime_, query) : ask(runtime_, query);
}

Task<Upstream::Attempt> Upstream::attempt(const Delegation& zone, UpstreamQuery query, std::string reason,
                                          size_t depth) {
  const Instant start = runtime_.now();
  query.deadline = std::min(deadline_, start + patience_for(zone, query));
  Reply reply = co_await send(query);
  const Instant end = runtime_.now();
  Attempt result = judge(reply, query, zone);
  is_stopping_ = result.net_error == NetError::stopping;
  lacked_sockets_ |= result.net_error == NetError::exhausted;
  if (result.net_error == NetError::no_route) co_return result;  // Nothing left this host.

  ++queries_;
  if (result.kind && query.transport == Transport::udp) stats_.note_reply(query.server, end - start, end);
  trace::Hop hop{.server = query.server.address.to_string(),
                 .address = query.server.address,
                 .question = std::move(query.question),
                 .zone = zone.zone,
                 .transport = query.transport,
                 .depth = depth,
                 .choice = std::move(reason)};
  if (!result.kind) hop.problem = result.kind.error().message;
  if (reply) {
    hop.reply = std::move(*reply);
    hop.round_trip = end - start;
  }
  walk_.add(std::move(hop));
  co_return result;
}

Upstream::Attempt Upstream::judge(const Reply& reply, const UpstreamQuery& query,
                                  const Delegation& zone) const {
  if (!reply) return {Error{std::string(reply.error().describe())}, reply.error().error};
  Attempt result{classify(*reply, query.question, zone, settings_)};
  result.rejects_edns = query.edns && rejects_edns(*reply);
  result.needs_tcp = reply->header.truncated;

  // Glue that is needed and missing may have been trimmed to fit, without TC (RFC 9471).
  const auto* child = result.kind ? std::get_if<Delegation>(&*result.kind) : nullptr;
  const size_t lacking = child != nullptr ? child->count_lacking_glue() : 0;
  if (lacking > 0) result.needs_tcp = true;
  if (lacking > 0 && lacking == child->servers.size()) {
    result.kind = Error{fmt::format("delegates {} to {}, with no address (glue) for it",
                                    child->zone.to_string(), child->servers.front().name.to_string())};
  }
  return result;
}

void Upstream::note_failure(const Endpoint& server, const dns::Question& question, const Attempt& failed) {
  const bool is_our_fault = failed.net_error == NetError::exhausted || failed.net_error == NetError::stopping;
  if (!is_our_fault) stats_.note_failure(server, runtime_.now());
  const bool may_retry = failed.net_error == NetError::timed_out && !was_silent(server);
  mishaps_.push_back({server, failed.net_error ? std::nullopt : std::optional(question),
                      failed.kind.error().message, may_retry, question.type});
}

std::optional<std::string> Upstream::exhaustion() const {
  if (is_stopping_) return "the resolver is shutting down";
  if (queries_ >= limits::queries) return fmt::format("gave up after {} queries", queries_);
  if (runtime_.now() >= deadline_) return "out of time";
  return std::nullopt;
}

std::vector<std::string> Upstream::complaints(const Delegation& zone) const {
  std::vector<std::string> all;
  for (const NameServer& server : zone.servers) {
    for (const Endpoint& endpoint : server.endpoints) {
      const auto last = std::find_if(mishaps_.rbegin(), mishaps_.rend(),
                                     [&](const Mishap& each) { return each.server == endpoint; });
      if (last == mishaps_.rend() && may_contact(zone, endpoint.address)) continue;
      const std::string_view problem = last != mishaps_.rend()
                                           ? std::string_view(last->problem)
                                           : "is a loopback or multicast address, and was not asked";
      all.push_back(fmt::format("{} {}", server.describe(zone.zone, endpoint), problem));
    }
  }
  return all;
}

}  // namespace rootwalk::upstream
