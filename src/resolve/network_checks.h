#pragma once

#include "dnssec/anchors.h"
#include "model/answer.h"
#include "model/settings.h"
#include "resolve/alias_chain.h"
#include "trace/walk.h"

/// Whether this host's network or clock, and not a zone, is why a look-up failed. None of them uses a cache.
namespace rootwalk::resolve {

struct RootCheck {
  /// Empty if a root server has answered.
  std::optional<NetworkFault> fault;
  /// False if the check was cut short, and shows nothing.
  bool is_conclusive = true;
};

/// Asks a few root servers for their own list. `is_signed` says whether the root is validated.
Task<RootCheck> check_roots(Runtime& runtime, const Settings& settings, bool is_signed, Duration patience);

/// Whether that check could explain the failure, by what its walk has seen.
bool may_be_the_networks(const Failure& failure, const trace::Walk& walk, const Settings& settings);
/// The failure as it is told, given what the check found.
Failure explained_by(const NetworkFault& fault, Failure failure, const trace::Walk& walk);

struct WrongClock {
  /// How the root's newest signature fails by the clock.
  TrustFault fault;
  /// When that signature is valid, and so what time it really is.
  dnssec::Validity true_time;
};

/// Empty unless the signature on the root's SOA record fails for its dates, and for nothing else.
Task<std::optional<WrongClock>> check_clock(Runtime& runtime, Settings settings,
                                            dnssec::SharedAnchors anchors);

dnssec::SharedAnchors at_time(const dnssec::TrustAnchors& anchors, const dnssec::Validity& time);

/// From the root servers or the forwarders themselves, and not from a copy of the root zone.
Task<Outcome> ask_about_root(Runtime& runtime, Settings settings, dnssec::SharedAnchors anchors,
                             dns::Type type, Checking checking);

}  // namespace rootwalk::resolve
