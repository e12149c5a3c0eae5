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

std::optional<NetworkFault::Kind> kind_of_fault(const NetworkFindings& findings) {
  return findings.of_roots ? std::optional(findings.of_roots->kind) : std::nullopt;
}

}  // namespace

bool NetworkMonitor::is_due(Check check) const {
  const NetworkFindings findings = state_.network.get();
  const bool is_of_roots = check == Check::of_roots;
  if (is_of_roots ? findings.of_roots.has_value() : findings.of_clock.has_value()) {
    return false;  // `watch` does.
    return (is_of_roots ? findings.roots_checked_at : findings.clock_checked_at) <=
           runtime_.now() - between_network_checks;
  }
}

void NetworkMonitor::note_stall(const dns::Name& zone) {
  const bool is_all_quiet = state_.servers->last_reply_at() < runtime_.now() - settings_.timeout / 4;
  if ((zone.is_root() || is_all_quiet) && settings_.root_route_for(zone) != nullptr &&
      is_due(Check::of_roots)) {
    runtime_.spawn(share(Check::of_roots, 2 * settings_.timeout));
  }
}

Task<Failure> NetworkMonitor::explain(Failure failure, const trace::Walk& walk, bool was_on_fallback) {
  const bool has_time_left = failure.kind != Failure::Kind::out_of_time;
  if (failure.is_about_dates()) {
    if (is_due(Check::of_clock)) co_await share(Check::of_clock, {});
    const std::optional<WrongClock> clock = state_.network.get().of_clock;
    if (!clock || failure.zone.is_root()) co_return failure;
    Failure of_root = Failure::of(clock->fault);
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
  Task<std::optional<Done>> shared =
      state_.network.checks.share(runtime_, std::string(1, static_cast<char>(check)),
                                  runtime_.now() + 2 * limits::time, run(check, patience));
  co_await shared;
}

Task<Done> NetworkMonitor::run(Check check, Duration patience) {
  const Cancellation* cancellation = co_await CurrentCancellation();
  const dnssec::SharedAnchors anchors = state_.anchors.get();
  const Instant began_at = runtime_.now();
  NetworkFindings before;
  if (check == Check::of_roots) {
    RootCheck found =
        co_await check_roots(runtime_, settings_, anchors && anchors->at({}) != nullptr, patience);
    const bool is_unheard = found.fault && found.fault->kind > NetworkFault::Kind::roots_fail;
    if (is_unheard && state_.servers->last_reply_at() > began_at) {
      found.fault->kind = NetworkFault::Kind::roots_fail;
    }
    before = state_.network.change([&](NetworkFindings& findings) {
      if (found.is_conclusive) findings.of_roots = found.fault;
      findings.roots_checked_at = runtime_.now();
    });
  } else {
    const std::optional<WrongClock> found = co_await check_clock(runtime_, settings_in_force(), anchors);
    if (cancellation->is_requested()) co_return Done{};
    before = state_.network.change([&](NetworkFindings& findings) {
      findings.of_clock = found;
      findings.clock_checked_at = runtime_.now();
    });
  }
  co_await act_on_change(std::move(before));
  co_return Done{};
}

Task<> NetworkMonitor::act_on_change(NetworkFindings before) {
  const NetworkFindings now =
      state_.network.change([](NetworkFindings& findings) { findings.is_watched |= findings.has_fault(); });
  if (now.has_fault() && !now.is_watched) runtime_.spawn(watch());
  const bool has_new_clock = now.of_clock.has_value() != before.of_clock.has_value();
  if (kind_of_fault(now) == kind_of_fault(before) && !has_new_clock) co_return;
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
    if (!findings.of_clock) continue;
    const auto& [from, until] = findings.of_clock->true_time;
    const bool has_been_set = from <= runtime_.wall_clock() && runtime_.wall_clock() <= until;
    if (has_been_set || findings.clock_checked_at <= overdue) co_await share(Check::of_clock, {});
  }
}

}  // namespace rootwalk::resolve
