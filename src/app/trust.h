#pragma once

#include "app/options.h"
#include "dnssec/anchors.h"
#include "lab/plan.h"

namespace rootwalk::app {

/// Where the trust anchors come from. The files are read at the start, and at each reload.
struct TrustConfig {
  /// What stands for the root if no file has an anchor for it.
  enum class RootAnchor : uint8_t { none, internet, lab };

  RootAnchor root = RootAnchor::none;
  std::vector<std::filesystem::path> anchor_files;
  std::vector<std::filesystem::path> insecure_files;
  std::vector<dns::Name> insecure;
  /// The forward and stub zones below the root. Each is validated only by an anchor of its own.
  std::vector<dns::Name> private_zones;
  dnssec::Support support;
  /// Then it is worth a warning if there turns out to be no anchor.
  bool is_asked_for = false;
};

/// Empty if validation is off.
TrustConfig trust_config_of(const ResolverOptions& options);

/// Null if there are none. `lab` is the one that runs, if any.
dnssec::SharedAnchors load_anchors(const TrustConfig& config, const lab::LabPlan* lab,
                                   Diagnostics& diagnostics);

/// For the log: ". (keys 20326, 38696)".
std::string describe(const dnssec::TrustAnchors& anchors);

}  // namespace rootwalk::app
