#include "resolve/network_monitor.h"

#include <algorithm>

#include "base/text.h"
#include "cache/inventory.h"

namespace rootwalk::resolve {
namespace {

using NetworkFindings = NetworkState::Findings;

/// It bounds what failing names can make us ask of the roots, and how long a recovery goes unseen.
constexpr Duration between_network_checks = 10s;

bool is_intercepted(const NetworkFindings& findings) {
  return findings.of_roots && findings.of_roots->kind == NetworkFault::Kind::intercepted;
}

bool has_been_set(const NetworkFindings& findings, WallTime now) {
  return findings.of_clock && findings.of_clock->validity.from <= now &&
         now <= findings.of_clock->validity.until;
}

}  // namespace

bool NetworkMonitor::is_due(Check check) const {
  const NetworkFindings findings = state_.network.get();
  const bool is_of_roots = check == Check::of_roots;
  const bool is_watched = is_of_roots ? findings.of_roots.has_value() : findings.of_clock.has_value();
  const Instant checked_at = is_of_roots ? findings.roots_checked_at : findings.clock_checked_at;
  return !is_watched && checked_at <= runtime_.now() - between_network_checks;
}

void NetworkMonitor::note_stall(const dns::Name& zone) {
  const bool is_all_quiet = state_.servers->last_reply_at() < runtime_.now() - settings_.timeout / 4;
  if ((zone.is_root() || is_all_quiet) && settings_.root_route_for(zone) != nullptr &&
      is_due(Check::of_roots)) {
    runtime_.spawn(share(Check::of_roots, 3 * settings_.timeout));
  }
}

Task<Failure> NetworkMonitor::explain(Failure failure, const trace::Walk& walk, bool was_on_fallback) {
  const bool has_time_left = failure.kind != Failure::Kind::out_of_time;
  if (failure.is_about_dates()) {
    if (is_due(Check::of_clock)) co_await share(Check::of_clock, {});
    const std::optional<RootTime> clock = state_.network.get().of_clock;
    if (!clock || (failure.zone.is_root() && failure.kind == Failure::Kind::bogus)) co_return failure;
    Failure of_root = Failure::of(clock->fault.value());
    of_root.first_walk = failure.first_walk;
    of_root.is_cached = failure.is_cached;
    co_return of_root;
  }
  if (!may_be_the_networks(failure, walk, settings_)) co_return failure;
  if (was_on_fallback) {
    // What fails behind a fallback that works is not the network's doing.
    const bool is_impostors = failure.trust && failure.trust->zone.is_root();
    const auto is_silent = [](const ServerFailure& each) { return each.cause.kind == Cause::Kind::network; };
    const bool is_unreached =
        failure.kind != Failure::Kind::bogus && std::ranges::all_of(failure.servers, is_silent);
    if (!settings_.fallback || settings_.fallback->is_encrypted || !(is_impostors || is_unreached)) {
      co_return failure;
    }
  } else if (has_time_left && !walk.hops.empty() && is_due(Check::of_roots)) {
    co_await share(Check::of_roots, 2 * settings_.timeout);
  }
  const std::optional<NetworkFault> fault = state_.network.get().of_roots;
  co_return fault ? explained_by(*fault, std::move(failure), walk) : failure;
}

Task<> NetworkMonitor::share(Check check, Duration patience) {
  Task<std::optional<Done>> shared = state_.network.checks.share(
      runtime_, std::string(1, static_cast<char>(check)), runtime_.now() + 2 * limits::time,
      check == Check::of_roots ? update_roots(patience) : update_clock());
  co_await shared;
}

Task<Done> NetworkMonitor::update_roots(Duration patience) {
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  const Instant began_at = runtime_.now();
  RootCheck found =
      co_await check_roots(runtime_, settings_, anchors && anchors->at({}) != nullptr, patience);
  const bool is_unheard = found.fault && found.fault->kind > NetworkFault::Kind::roots_fail;
  if (is_unheard && state_.servers->last_reply_at() > began_at) {
    found.fault->kind = NetworkFault::Kind::roots_fail;
    if (has_a_root_replied_since(began_at)) found.fault.reset();
  }
  NetworkFindings before = state_.network.change([&](NetworkFindings& findings) {
    if (found.is_conclusive) findings.of_roots = found.fault;
    findings.roots_checked_at = runtime_.now();
  });
  co_await act_on_change(std::move(before));
  co_return Done{};
}

/// To a look-up, which waits for longer than the check does.
bool NetworkMonitor::has_a_root_replied_since(Instant time) const {
  const Delegation* root = settings_.root_route_for({});
  const auto has_replied = [&](const Endpoint& each) {
    return state_.servers->report(each, *root, runtime_.now()).since_last_reply.value_or(Duration::max()) <
           runtime_.now() - time;
  };
  return root != nullptr && std::ranges::any_of(root->servers, [&](const NameServer& server) {
           return std::ranges::any_of(server.endpoints, has_replied);
         });
}

Task<Done> NetworkMonitor::update_clock() {
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  const std::optional<RootTime> found = co_await check_clock(runtime_, settings_in_force(), anchors);
  NetworkFindings before = state_.network.change([&](NetworkFindings& findings) {
    if (found || !anchors || has_been_set(findings, runtime_.wall_clock())) {
      findings.of_clock = found && found->fault ? found : std::nullopt;
    }
    findings.clock_checked_at = runtime_.now();
  });
  co_await act_on_change(std::move(before));
  co_return Done{};
}

Task<> NetworkMonitor::act_on_change(NetworkFindings before) {
  const NetworkFindings now =
      state_.network.change([](NetworkFindings& findings) { findings.is_watched |= findings.has_fault(); });
  if (now.has_fault() && !now.is_watched) runtime_.spawn(watch());
  const bool has_new_clock = now.of_clock.has_value() != before.of_clock.has_value();
  const bool has_new_roots = now.of_roots.has_value() != before.of_roots.has_value() ||
                             is_intercepted(now) != is_intercepted(before);
  if (!has_new_roots && !has_new_clock) co_return;
  const std::vector<std::string> faults = now.to_text(settings_.fallback.has_value());
  if (on_change_) {
    on_change_(faults.empty() ? "the network and the clock are in order again" : join(faults, "; "));
  }

  const bool has_roots_again = before.of_roots && !now.of_roots;
  if (has_roots_again) state_.servers->forgive([](const Endpoint&) { return true; }, runtime_.now());
  const bool turns_to_fallback = !before.of_roots && now.of_roots && settings_.fallback;
  std::function<void()> forget;
  if (is_intercepted(before) && !is_intercepted(now)) {
    forget = [this] { state_.empty_cache(); };  // It has the impostor's addresses for unsigned names.
  } else if (has_roots_again || turns_to_fallback || (has_new_clock && !now.of_clock)) {
    forget = [this] { cache::keep_only_records(state_.store); };
  }
  if (forget) co_await runtime_.offload(std::move(forget));
}

Task<> NetworkMonitor::watch() {
  while (true) {
    const bool has_slept = co_await runtime_.sleep(1s);
    const NetworkFindings findings =
        state_.network.change([](NetworkFindings& each) { each.is_watched = each.has_fault(); });
    if (!has_slept || !findings.has_fault()) co_return;
    const Instant overdue = runtime_.now() - between_network_checks;
    // Nobody waits for this one, so it can have patience with a slow line.
    if (findings.of_roots && findings.roots_checked_at <= overdue) {
      co_await share(Check::of_roots, upstream::Timers(settings_.timeout).patience());
    }
    if (findings.of_clock &&
        (findings.clock_checked_at <= overdue || has_been_set(findings, runtime_.wall_clock()))) {
      co_await share(Check::of_clock, {});
    }
  }
}

}  // namespace rootwalk::resolve
