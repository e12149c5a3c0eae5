#pragma once

#include "app/config.h"
#include "lab/lab.h"

namespace rootwalk::app {

/// The name servers and trust anchors that look-ups start from. Runs the lab, if there is one.
class StartingPoints {
 public:
  /// Throws if the lab cannot start, or a file of anchors is bad.
  explicit StartingPoints(const ResolverConfig& config);
  /// The setup that is to follow `running`, with every file read again. It changes nothing until `commit`.
  StartingPoints(const ResolverConfig& config, const StartingPoints& running);

  /// Has the lab serve the zones that were read.
  void commit();

  Settings settings_for(Profile profile) const;
  const net::OutboundRules& outbound_rules() const { return outbound_rules_; }
  /// Null if nothing is validated.
  const dnssec::SharedAnchors& anchors() const { return anchors_; }
  /// The roots, forwarders and stub zones, for the log.
  std::vector<std::string> to_text() const;
  /// About the files of the lab and of the anchors.
  const std::vector<std::string>& warnings() const { return warnings_; }
  bool has_lab() const { return lab_ != nullptr; }

 private:
  void load(const ResolverConfig& config, const lab::Lab::Files* lab_files);

  std::shared_ptr<lab::Lab> lab_;
  std::optional<lab::Lab::Files> lab_update_;
  Settings settings_;
  std::vector<std::string> roots_;
  net::OutboundRules outbound_rules_;
  dnssec::SharedAnchors anchors_;
  std::vector<std::string> warnings_;
};

}  // namespace rootwalk::app
