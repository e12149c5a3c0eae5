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
  /// The roots, forwarders and stub zones, for the log.
  std::vector<std::string> starting_points() const;
  /// About the files of the lab.
  std::vector<std::string> warnings() const;
  /// Null unless the options asked for one.
  lab::Lab* lab() const { return lab_.get(); }

 private:
  std::unique_ptr<lab::Lab> lab_;
  Settings settings_;
  std::vector<std::string> roots_;
  net::OutboundRules outbound_rules_;
};

}  // namespace rootwalk::app
