#pragma once

#include "dnssec/anchors.h"
#include "model/settings.h"
#include "resolve/alias_chain.h"
#include "trace/walk.h"

/// Whether this host's clock is wrong, and how a time server is found all the same. None of it uses a cache.
namespace rootwalk::resolve {

/// From the root servers or the forwarders themselves, and not from a copy of the root zone.
Task<Outcome> ask_about_root(Runtime& runtime, Settings settings, dnssec::SharedAnchors anchors,
                             dns::Type type, Checking checking);

/// What the signature on the root's SOA record says of the time.
struct RootTime {
  dnssec::Validity validity;
  /// How it fails by this host's clock. Empty if it does not.
  std::optional<TrustFault> fault;
};

/// Empty if the root is not validated, or no signature can be had that verifies but for its dates.
Task<std::optional<RootTime>> check_clock(Runtime& runtime, Settings settings, dnssec::SharedAnchors anchors);

/// Resolves again what has failed for a date. Every signature must still verify, and be valid at some time at
/// which the root's is. Empty if nothing suggests that the clock is to blame.
Task<std::optional<Outcome>> resolve_despite_clock(Runtime& runtime, Settings settings,
                                                   dnssec::SharedAnchors anchors, AliasChain chain,
                                                   Failure failure, trace::Walk& walk);

}  // namespace rootwalk::resolve
