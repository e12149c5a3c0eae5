#include "model/failure_text.h"

#include <fmt/format.h>

#include "base/text.h"
#include "dns/presentation.h"
#include "dns/salvage.h"
#include "model/limits.h"
#include "model/trust_text.h"

namespace rootwalk {
namespace {

std::string describe(const ServerFailure& failure, const dns::Name& zone) {
  std::string text = failure.server.to_string();
  if (failure.address) text = (failure.server == zone ? "" : text + " at ") + failure.address->to_string();
  text += " " + describe(failure.cause);
  if (failure.over_tcp) text += ", and over TCP " + describe(*failure.over_tcp);
  if (failure.look_up) text += " (" + describe_cause_of(*failure.look_up) + ")";
  return text;
}

/// What ended the look-up before its servers ran out, if anything did.
std::string describe_limit(const Failure& failure) {
  switch (failure.kind) {
    case Failure::Kind::out_of_time: return "out of time";
    case Failure::Kind::out_of_queries: return fmt::format("gave up after {} queries", failure.queries_sent);
    case Failure::Kind::throttled: return "too many questions wait for the same servers";
    case Failure::Kind::shutting_down: return "the resolver is shutting down";
    case Failure::Kind::cancelled: return "nobody waits for the answer";
    default: return "";
  }
}

std::string describe_zone(const Failure& failure) {
  constexpr size_t max_text = 600;
  std::vector<std::string> parts;
  if (std::string limit = describe_limit(failure); !limit.empty()) parts.push_back(std::move(limit));
  for (const ServerFailure& server : failure.servers) parts.push_back(describe(server, failure.zone));
  if (failure.unlisted > 0) parts.push_back(fmt::format("and {} more", failure.unlisted));
  std::string subject = "zone " + failure.zone.to_string();
  if (failure.trust) {
    subject = describe(*failure.trust) + (failure.trust->zone != failure.zone ? " from " + subject : "");
  }
  return shortened(fmt::format("{}: {}", subject, join(parts, "; ")), max_text);
}

std::string describe_aliases(const Failure& failure) {
  const Cause& cause = failure.servers.at(0).cause;
  const std::string culprit =
      cause.kind == Cause::Kind::local_alias ? describe(cause) : describe_zone(failure);
  const std::string fault = failure.kind == Failure::Kind::alias_loop
                                ? "loop at " + cause.target.to_string()
                                : fmt::format("are over the limit of {}", limits::aliases);
  return fmt::format("{}, and the aliases from {} {}", culprit, failure.name.to_string(), fault);
}

}  // namespace

std::string describe(const Cause& cause) {
  using Kind = Cause::Kind;
  switch (cause.kind) {
    case Kind::network: return std::string(describe(cause.error));
    case Kind::garbage: return "sent only unreadable or unrelated replies";
    case Kind::oversized: return "sent a larger datagram than it was offered";
    case Kind::forged: return "may be impersonated: replies came with wrong ids or cookies";
    case Kind::lacks_cookie: return "replied without the cookie that it had given before";
    case Kind::over_budget: return "was not asked: out of time or queries";
    case Kind::over_share:
      return "was not asked: it has had this request's share of queries for servers' addresses";
    case Kind::zone_is_busy: return "was not asked";
    case Kind::over_socket_share: return "was not asked: this client has its share of the sockets";
    case Kind::forbidden_address: return "is a loopback or multicast address, and was not asked";
    case Kind::family_off: return "was not asked: its address family is turned off";
    case Kind::error_code: return "answered " + dns::to_string(cause.rcode);
    case Kind::extended_error_code: return "answered with an extended error code";
    case Kind::truncated: return "sent a truncated reply";
    case Kind::bad_cookie: return "answered BADCOOKIE";
    case Kind::too_large:
      return fmt::format("sent an answer over the limit of {} records or {} KiB", dns::max_records_in_a_reply,
                         dns::max_expanded_reply_size >> 10);
    case Kind::malformed: return "sent a malformed reply";
    case Kind::unrelated_answer: return "answered with records that were not asked for";
    case Kind::denial_without_authority: return "denied it without authority (no AA)";
    case Kind::denial_for_another_zone: return "denied it as a server of " + cause.owner.to_string();
    case Kind::lame_referral: return "is lame: it referred to " + cause.owner.to_string();
    case Kind::only_a_cache: return "is lame: it only has a cache";
    case Kind::yxdomain_without_dname: return "answered YXDOMAIN without a DNAME";
    case Kind::referral_without_glue:
      return fmt::format("delegates {} to {}, with no address (glue) for it", cause.owner.to_string(),
                         cause.target.to_string());
    case Kind::referral_short_of_glue: return "left out some addresses (glue) for " + cause.owner.to_string();
    case Kind::referral_from_forwarder: return "does not recurse: it referred to " + cause.owner.to_string();
    case Kind::bad_alias: return "gives a CNAME for " + cause.owner.to_string();
    case Kind::no_glue: return "has no address (no glue)";
    case Kind::no_address: return "has no address";
    case Kind::no_such_name: return "does not exist";
    case Kind::cycle: return "is needed to find itself: a delegation cycle";
    case Kind::look_up_limit: return "is past the limit on server look-ups";
    case Kind::look_up_failed: return "has no known address";
    case Kind::local_alias: return "a local zone gives a CNAME for " + cause.owner.to_string();
    case Kind::bogus: return "sent data that failed validation";
  }
  return "failed";
}

std::string describe(const NetworkFault& fault) {
  switch (fault.kind) {
    case NetworkFault::Kind::intercepted:
      return fmt::format(
          "the network intercepts DNS: a captive portal or a provider answers in place of the root server {}",
          fault.witness.to_string());
    case NetworkFault::Kind::roots_fail: return "no root server gives a usable reply";
    case NetworkFault::Kind::no_reply:
      return "no root server answers: the network may be down, or block port 53";
    default: return "this host has no route to a root server, and may be offline";
  }
}

std::string describe_cause_of(const Failure& failure) {
  if (failure.is_intercepted()) return describe(*failure.network);
  if (failure.network) return fmt::format("{} ({})", describe(*failure.network), describe_zone(failure));
  switch (failure.kind) {
    case Failure::Kind::bogus: return describe(*failure.trust);
    case Failure::Kind::no_route: return "no --root, --forward or --stub covers " + failure.name.to_string();
    case Failure::Kind::overdue: return "the servers are slow to answer";
    case Failure::Kind::key_is_trusted:
    case Failure::Kind::key_is_not_trusted:
      return fmt::format("root key sentinel: key {} is {}a trust anchor", failure.key_tag,
                         failure.kind == Failure::Kind::key_is_trusted ? "" : "not ");
    case Failure::Kind::alias_loop:
    case Failure::Kind::too_many_aliases: return describe_aliases(failure);
    default: return describe_zone(failure);
  }
}

std::string describe(const Failure& failure) {
  return describe_cause_of(failure) + std::string(failure.is_cached ? remark_on_cached_failure : "");
}

dns::ExtendedError::Code extended_code_of(const Failure& failure) {
  using Code = dns::ExtendedError::Code;
  if (failure.is_intercepted()) return Code::network_error;
  switch (failure.kind) {
    case Failure::Kind::key_is_trusted:
    case Failure::Kind::key_is_not_trusted:
    case Failure::Kind::alias_loop:
    case Failure::Kind::throttled:
    case Failure::Kind::too_many_aliases: return Code::other;
    case Failure::Kind::out_of_sockets: return Code::network_error;
    default: return failure.trust ? extended_code_of(*failure.trust) : Code::no_reachable_authority;
  }
}

}  // namespace rootwalk
