#pragma once

#include "admin/web/access.h"
#include "app/config.h"

namespace rootwalk::app {

/// What a resolver has read from the files that its options name, but for the roots and anchors.
struct ResolverFiles {
  policy::LocalData local_data;
  policy::Filter filter;
  /// With its password.
  std::optional<cache::RedisAddress> shared_cache;
  /// Null without an encrypted port.
  std::shared_ptr<const tls::Server> certificate;
  admin::WebAccess web_access;
};

/// Null if no forwarder is asked over TLS.
std::shared_ptr<const tls::Client> load_authorities(const ResolverConfig& config, Diagnostics& diagnostics);

/// It is of use only if no error was added.
ResolverFiles load_resolver_files(const Config& config, Diagnostics& diagnostics);
/// The same, but it throws UsageError.
ResolverFiles require_resolver_files(const Config& config, std::vector<std::string>& warnings);

}  // namespace rootwalk::app
