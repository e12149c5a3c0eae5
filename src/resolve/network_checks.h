#pragma once

#include "model/failure.h"
#include "model/settings.h"
#include "trace/walk.h"

/// Whether this host's network, and not a zone, is why a look-up failed.
namespace rootwalk::resolve {

struct RootCheck {
  /// Empty if a root server has answered, or is not needed.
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

}  // namespace rootwalk::resolve
