#pragma once

#include "app/config.h"
#include "lab/lab.h"

namespace rootwalk::app {

/// The name servers that look-ups start from. Runs the lab, if that is them.
class RootSetup {
 public:
  /// Throws if the lab cannot start.
  explicit RootSetup(const ResolverConfig& config);

  Settings settings_for(Profile profile) const;
  const net::OutboundRules& outbound_rules() const { return outbound_rules_; }
  /// Null unless the options asked for one.
  lab::Lab* lab() const { return lab_.get(); }

 private:
  std::unique_ptr<lab::Lab> lab_;
  Settings settings_;
  net::OutboundRules outbound_rules_;
};

}  // namespace rootwalk::app
