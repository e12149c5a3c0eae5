#pragma once

#include "app/options.h"
#include "lab/lab.h"
#include "model/settings.h"

namespace rootwalk::app {

/// The name servers that look-ups go to, as the options describe them. Runs the lab, if that is them.
class RootSetup {
 public:
  /// Throws UsageError if the options name no usable root.
  explicit RootSetup(ResolverOptions options);

  Settings settings_for(Profile profile) const;
  net::OutboundRules outbound_rules() const { return {options_.only_upstream}; }
  /// Null unless the options asked for one.
  lab::Lab* lab() const { return lab_.get(); }

 private:
  IpAddress only_root() const;
  Settings standard_settings() const;

  ResolverOptions options_;
  std::unique_ptr<lab::Lab> lab_;
};

}  // namespace rootwalk::app
