#pragma once

#include "history/snapshot.h"
#include "home/leases.h"
#include "policy/local_zones.h"

namespace rootwalk::home {

/// Which device has which name. A device chooses its own, so the first to claim one keeps it for as long as
/// its lease lasts.
class Devices {
 public:
  /// False if no name or address has changed.
  bool update(const std::vector<Lease>& leases, WallTime now);
  /// Adds the devices to the local names, and gives what to call each client. The user's own names win.
  history::SharedDeviceNames amend(policy::LocalData& local_data) const;

 private:
  /// A name, and whether it is for IPv4.
  using Claim = std::pair<std::string, bool>;

  bool is_late_for_other_family(const Lease& lease) const;

  /// The holder of each name's lease.
  std::map<Claim, std::string> owners_;
  std::map<IpAddress, std::string> names_;
};

}  // namespace rootwalk::home
