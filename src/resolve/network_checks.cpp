#include "resolve/network_checks.h"

#include <algorithm>
#include <set>

#include "base/first_of.h"
#include "upstream/exchange.h"

namespace rootwalk::resolve {
namespace {

bool has_type(const dns::Records& records, dns::Type type) {
  return std::ranges::count(records, type, &dns::Record::type) > 0;
}

/// Asks root addresses one after another, without waiting for the one before, until one is sound.
class RootProbe {
 public:
  RootProbe(Runtime& runtime, const Settings& settings, bool is_signed, Duration patience)
      : runtime_(runtime),
        pause_(settings.timeout / 8),
        deadline_(runtime.now() + patience),
        is_signed_(is_signed) {
    std::array<std::vector<Endpoint>, 2> by_family;
    for (const NameServer& server : settings.root_route_for({})->servers) {
      for (const Endpoint& each : server.endpoints) {
        if (settings.uses_family_of(each.address)) by_family.at(each.address.is_v4() ? 0 : 1).push_back(each);
      }
    }
    // By turns, since either family may be out of reach.
    for (size_t turn = 0; !by_family[0].empty() || !by_family[1].empty(); ++turn) {
      std::vector<Endpoint>& left = by_family.at(turn % 2);
      if (left.empty()) continue;
      std::swap(left.back(), left[runtime.random(static_cast<uint32_t>(left.size()))]);
      addresses_.push_back(left.back());
      left.pop_back();
    }
    if (settings.root_copy && settings.root_copy->is_current(runtime.wall_clock())) add_children(settings);
  }

  Task<RootCheck> run() {
    Task<bool> tries = first_of(ask(0), ask(1), ask(2), ask(3), ask(4), ask(5), ask_child(0), ask_child(1),
                                ask_child(2), ask_child(3));
    const bool is_sound = co_await tries;
    if (is_sound) co_return RootCheck();
    // Real root servers refuse nobody, and certainly not all at once.
    if (refusing_.size() >= 3) note(NetworkFault::Kind::intercepted, *refusing_.begin());
    co_return found_;
  }

 private:
  /// With a copy of the root zone, it is enough that the servers below the root can be asked.
  void add_children(const Settings& settings) {
    for (const dns::Name& zone : settings.root_copy->some_children()) {
      const dns::Message referral = settings.root_copy->reply_to({zone, dns::Type::ns});
      std::vector<Endpoint> glue;
      for (const dns::Record& record : referral.additionals) {
        const IpAddress address = record.address().value();
        if (settings.uses_family_of(address) && !settings.forbids_glue_to(address)) {
          glue.push_back({address, settings.upstream_port});
        }
      }
      // IPv4 comes first in a referral, and IPv6 last.
      if (!glue.empty()) children_.emplace_back(zone, children_.size() % 2 == 0 ? glue.front() : glue.back());
    }
  }

  Task<bool> ask_child(size_t turn) {
    if (turn >= children_.size()) co_return false;
    if (turn > 0) co_await runtime_.sleep(static_cast<int>(turn) * pause_);
    const dns::Question question{children_[turn].first, dns::Type::soa};
    const upstream::UpstreamQuery query{
        .server = children_[turn].second, .question = question, .deadline = deadline_};
    Task<upstream::Reply> exchange = upstream::ask(runtime_, query);
    const upstream::Reply reply = co_await exchange;
    co_return reply && reply->header.authoritative&& has_type(reply->answers, dns::Type::soa);
  }

  Task<bool> ask(size_t turn) {
    constexpr size_t tries_of_an_address = 2;
    if (turn >= tries_of_an_address * addresses_.size()) co_return false;
    if (turn > 0) co_await runtime_.sleep(static_cast<int>(turn) * pause_);
    const upstream::UpstreamQuery query{.server = addresses_[turn % addresses_.size()],
                                        .question = {{}, dns::Type::ns},
                                        .edns = turn < addresses_.size(),
                                        .deadline = deadline_};
    Task<upstream::Reply> exchange = upstream::ask(runtime_, query);
    const upstream::Reply reply = co_await exchange;
    if (reply) co_return is_a_roots(*reply, query.server.address);
    note_lack_of_reply(reply.error(), query.server.address);
    co_return false;
  }

  /// A resolver has RA and no AA. A portal has addresses for every name, and knows nothing of the root.
  bool is_a_roots(const dns::Message& reply, const IpAddress& address) {
    const dns::Header& header = reply.header;
    const bool knows_root =
        header.truncated || has_type(reply.answers, dns::Type::ns) ||
        (header.rcode == dns::Rcode::no_error && has_type(reply.authorities, dns::Type::soa));
    if (knows_root && (header.authoritative || !header.recursion_available)) return true;
    const bool denies_root =
        (header.rcode == dns::Rcode::no_error || header.rcode == dns::Rcode::name_error) &&
        !has_type(reply.authorities, dns::Type::ns);
    const bool is_impostor = header.recursion_available || (is_signed_ && denies_root);
    note(is_impostor ? NetworkFault::Kind::intercepted : NetworkFault::Kind::roots_fail, address);
    if (header.rcode == dns::Rcode::refused) refusing_.insert(address);
    return false;
  }

  void note_lack_of_reply(const upstream::NoReply& lack, const IpAddress& address) {
    const Cause cause = lack.cause();
    if (cause.is(NetError::timed_out) || cause.is(NetError::unreachable)) {
      note(NetworkFault::Kind::no_reply, address);
    } else if (cause.is(NetError::no_route)) {
      note(NetworkFault::Kind::no_route, address);
    } else if (cause.is(NetError::forbidden) || !cause.lies_with_this_host()) {
      note(NetworkFault::Kind::roots_fail, address);
    } else {
      found_.is_conclusive = false;
    }
  }

  void note(NetworkFault::Kind kind, const IpAddress& address) {
    if (!found_.fault || kind < found_.fault->kind) found_.fault = {kind, address};
  }

  Runtime& runtime_;
  Duration pause_;
  Instant deadline_;
  bool is_signed_;
  std::vector<Endpoint> addresses_;
  std::vector<std::pair<dns::Name, Endpoint>> children_;
  std::set<IpAddress> refusing_;
  RootCheck found_;
};

/// No portal or resolver refers without RA. And whoever passes signatures on, passes on the zone's own word.
bool is_from_a_name_server(const trace::Hop& hop) {
  if (!hop.reply) return false;
  const dns::Message& reply = *hop.reply;
  const bool refers = !reply.header.recursion_available && reply.answers.empty() &&
                      has_type(reply.authorities, dns::Type::ns);
  return refers || has_type(reply.answers, dns::Type::rrsig) || has_type(reply.authorities, dns::Type::rrsig);
}

/// It may be only the roots' addresses that are intercepted.
bool may_be_an_impostors(const Failure& failure, const trace::Walk& walk) {
  return failure.zone.is_root() || std::ranges::any_of(walk.hops, [&](const trace::Hop& hop) {
           return hop.reply &&
                  (failure.kind == Failure::Kind::bogus || hop.reply->header.recursion_available);
         });
}

bool has_any_reply(const trace::Walk& walk) {
  return std::ranges::any_of(walk.hops, [](const trace::Hop& hop) { return hop.reply.has_value(); });
}

}  // namespace

Task<RootCheck> check_roots(Runtime& runtime, const Settings& settings, bool is_signed, Duration patience) {
  if (settings.root_route_for({}) == nullptr) co_return RootCheck();
  RootProbe probe(runtime, settings, is_signed, patience);
  co_return co_await probe.run();
}

bool may_be_the_networks(const Failure& failure, const trace::Walk& walk, const Settings& settings) {
  return failure.is_the_zones() && settings.root_route_for(failure.zone) != nullptr &&
         !failure.is_about_dates() && std::ranges::none_of(walk.hops, is_from_a_name_server);
}

Failure explained_by(const NetworkFault& fault, Failure failure, const trace::Walk& walk) {
  if (fault.kind == NetworkFault::Kind::intercepted) {
    if (!may_be_an_impostors(failure, walk)) return failure;
    // Whatever the impostor said is no evidence about any zone.
    return {.persistence = Failure::Persistence::outage,
            .name = failure.name,
            .is_cached = failure.is_cached,
            .first_walk = failure.first_walk,
            .network = fault};
  }
  const bool is_silence =
      fault.kind != NetworkFault::Kind::roots_fail && failure.kind != Failure::Kind::bogus;
  const auto is_unheard = [](const ServerFailure& each) { return !each.cause.is_rejection(); };
  if (is_silence && !has_any_reply(walk) && std::ranges::all_of(failure.servers, is_unheard)) {
    failure.network = fault;
  }
  return failure;
}

}  // namespace rootwalk::resolve
