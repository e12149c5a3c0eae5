#pragma once

#include <memory>

#include "base/runtime.h"
#include "model/trust_fault.h"
#include "trace/walk.h"

namespace rootwalk {

/// Why a server was of no use.
struct Cause {
  enum class Kind : uint8_t {
    // There was no reply.
    network,
    garbage,
    oversized,
    forged,
    lacks_cookie,
    over_budget,
    over_share,
    zone_is_busy,
    over_socket_share,
    forbidden_address,
    family_off,
    // The reply was no good.
    error_code,
    extended_error_code,
    truncated,
    bad_cookie,
    too_large,
    malformed,
    unrelated_answer,
    lame_referral,
    only_a_cache,
    denial_without_authority,
    denial_for_another_zone,
    yxdomain_without_dname,
    referral_without_glue,
    referral_short_of_glue,
    referral_from_forwarder,
    bad_alias,
    // There was no address to ask.
    no_glue,
    no_address,
    no_such_name,
    cycle,
    look_up_limit,
    look_up_failed,
    // The reply was in order, but not its data.
    bogus,
    // No server was asked.
    local_alias,
  };

  Kind kind = Kind::network;
  NetError error = NetError::timed_out;
  dns::Rcode rcode = dns::Rcode::no_error;
  /// The owner of the referral or alias at fault, and the name that it leads to.
  dns::Name owner;
  dns::Name target;

  bool is(NetError wanted) const { return kind == Kind::network && error == wanted; }
  /// As far as we can tell, the server sent nothing.
  bool is_silence() const { return is(NetError::timed_out) || kind == Kind::garbage; }
  /// It was not asked, for a limit of ours.
  bool is_for_a_limit() const {
    return kind == Kind::over_budget || kind == Kind::over_share || kind == Kind::look_up_limit ||
           kind == Kind::zone_is_busy || kind == Kind::over_socket_share;
  }
  /// It went unasked or unheard for a reason of this host's, which says nothing of the server.
  bool lies_with_this_host() const;
  /// It is no failure of the server's, but calls for another try in another form.
  bool tells_how_to_ask() const {
    return kind == Kind::oversized || kind == Kind::forged || kind == Kind::lacks_cookie ||
           kind == Kind::truncated || kind == Kind::bad_cookie;
  }
  /// The server had its whole say, and it was no good.
  bool is_rejection() const {
    return kind >= Kind::error_code && kind < Kind::no_glue && !tells_how_to_ask();
  }
  bool operator==(const Cause&) const = default;
};

/// Why no root server can be asked.
struct NetworkFault {
  /// Of what several addresses show, the earliest here says the most.
  enum class Kind : uint8_t { intercepted, roots_fail, no_reply, no_route };

  Kind kind = Kind::no_reply;
  /// The root server that showed it.
  IpAddress witness;
};

struct Failure;

struct ServerFailure {
  /// A configured server has its zone's name.
  dns::Name server;
  std::optional<IpAddress> address;
  Cause cause;
  /// If it was then asked over TCP, and failed otherwise.
  std::optional<Cause> over_tcp;
  /// With `look_up_failed`: why its address was not found.
  std::shared_ptr<const Failure> look_up;
};

/// Why there is no answer. `model/failure_text.h` puts it in words.
struct Failure {
  enum class Kind : uint8_t {
    servers_failed,
    /// The data failed validation.
    bogus,
    no_route,
    alias_loop,
    too_many_aliases,
    out_of_sockets,
    /// A query was held back, since its zone has too many that are stalled.
    throttled,
    out_of_time,
    out_of_queries,
    shutting_down,
    cancelled,
    /// The look-up goes on, but the caller waits no longer.
    overdue,
    // The answer of a root key sentinel (RFC 8509).
    key_is_trusted,
    key_is_not_trusted,
  };

  /// How soon it may be over, which bounds how long it is cached.
  enum class Persistence : uint8_t {
    /// This host has no route, or a forwarder's port is closed. Asking again costs nobody anything.
    momentary,
    /// A forwarder fails, as it may while it starts or its own line is down.
    of_forwarder,
    /// The servers answer nothing, which may be for an outage of our own line.
    outage,
    lasting
  };

  Kind kind = Kind::servers_failed;
  Persistence persistence = Persistence::lasting;
  dns::Name zone;
  /// The name that was sought.
  dns::Name name;
  std::vector<ServerFailure> servers;
  /// The servers that `add` left out.
  uint16_t unlisted = 0;
  uint16_t queries_sent = 0;
  /// It repeats an earlier failure, of the question or of the zone's servers (RFC 9520), and asked nobody.
  bool is_cached = false;
  /// The walk that met it first, if that is known.
  trace::WalkId first_walk{};
  /// Why it is `bogus`. With another kind, the part of the chain of trust that could not be fetched.
  SharedTrustFault trust;
  /// Of a sentinel: the key that it asks about.
  uint32_t key_tag = 0;
  /// Set if this host's network explains it, so that no zone is to blame.
  std::optional<NetworkFault> network;

  static Failure of(TrustFault fault);
  /// Lists only the first few, since a failure is cached and holds those of its servers' look-ups.
  void add(ServerFailure server);
  /// Whether `zone`, and not this resolver, is where it went wrong.
  bool is_the_zones() const {
    if (network && !zone.is_root()) return false;
    return kind == Kind::servers_failed || kind == Kind::bogus || kind == Kind::out_of_time ||
           kind == Kind::out_of_queries;
  }
  /// Whether a server has shown a fault, so that the failure is not only for this host's limits or settings.
  bool is_a_servers_fault() const;
  /// The zone whose owner an audit could help. Empty for the root, and for a forward or stub zone.
  std::optional<dns::Name> zone_to_audit() const;
  /// Whether it says something new of the name, and so is worth caching.
  bool is_about_the_name() const {
    if (trust && trust->kind == TrustFault::Kind::request_too_costly) return false;
    return !is_cached && !is_for_load() && kind != Kind::cancelled && kind != Kind::overdue;
  }
  bool is_intercepted() const { return network && network->kind == NetworkFault::Kind::intercepted; }
  /// A signature or a forwarder's certificate is not valid at this host's time.
  bool is_about_dates() const;
  /// Another client, or the same one later, may well have better luck.
  bool is_for_load() const { return kind == Kind::out_of_sockets || kind == Kind::throttled; }
};

}  // namespace rootwalk
