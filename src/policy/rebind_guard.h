#pragma once

#include "dns/zone_set.h"
#include "policy/filter.h"
#include "policy/local_zones.h"

namespace rootwalk::policy {

/// Keeps a public name from leading to a private address, by which a web page could reach the devices of the
/// network that it is opened in. It goes by the name asked, which is what a browser trusts: an alias into an
/// exempt domain is no way around it.
class RebindGuard {
 public:
  explicit RebindGuard(const std::vector<dns::Name>& exempt_domains);

  /// Empty if the answer to this name may pass.
  std::optional<Filter::Match> match(const dns::Name& asked, const Answer& answer,
                                     const LocalZones& local) const;

 private:
  AddressSet private_addresses_ = AddressSet::loopback_and_private();
  dns::ZoneSet exempt_domains_;
};

}  // namespace rootwalk::policy
