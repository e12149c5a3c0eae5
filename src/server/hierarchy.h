#pragma once

#include "resolve/settings.h"
#include "server/lab.h"
#include "server/options.h"

namespace rootwalk::server {

/// The name servers that look-ups go to, as the options describe them. Runs the lab, if that is them.
class Hierarchy {
 public:
  /// Throws UsageError if the options name no usable root.
  explicit Hierarchy(ResolverOptions options);

  resolve::Settings settings_for(Profile profile) const;
  net::OutboundRules outbound_rules() const { return {options_.only_upstream}; }
  /// Null unless the options asked for one.
  Lab* lab() const { return lab_.get(); }

 private:
  IpAddress only_root() const;
  resolve::Settings standard_settings() const;

  ResolverOptions options_;
  std::unique_ptr<Lab> lab_;
};

}  // namespace rootwalk::server
