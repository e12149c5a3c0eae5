#pragma once

#include "app/config.h"
#include "lab/lab.h"

namespace rootwalk::app {

/// The name servers and trust anchors that look-ups start from. Runs the lab, if there is one.
class RootSetup {
 public:
  /// Throws if the lab cannot start, or a file of anchors is bad.
  explicit RootSetup(const ResolverConfig& config);

  Settings settings_for(Profile profile) const;
  const net::OutboundRules& outbound_rules() const { return outbound_rules_; }
  /// Null if nothing is validated.
  const dnssec::SharedAnchors& anchors() const { return anchors_; }
  /// Reads the files of anchors again. After an error the old ones stay.
  Result<Done> reload_anchors();
  /// The roots, forwarders and stub zones, for the log.
  std::vector<std::string> starting_points() const;
  /// About the files of the lab and of the anchors.
  std::vector<std::string> warnings() const;
  /// Null unless the options asked for one.
  lab::Lab* lab() const { return lab_.get(); }

 private:
  std::unique_ptr<lab::Lab> lab_;
  Settings settings_;
  std::vector<std::string> roots_;
  net::OutboundRules outbound_rules_;
  TrustConfig trust_;
  dnssec::SharedAnchors anchors_;
  Diagnostics of_anchors_;
};

}  // namespace rootwalk::app
