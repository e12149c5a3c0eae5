#pragma once

#include "admin/web/access.h"
#include "app/config.h"
#include "base/keyed_hash.h"

namespace rootwalk::app {

/// What a resolver has read from the files that its options name, but for the roots and anchors.
struct ResolverFiles {
  policy::LocalData local_data;
  policy::Blocking blocking;
  /// For subscriptions. Empty for the system's.
  std::filesystem::path tls_authorities;
  /// With its password.
  std::optional<cache::RedisAddress> shared_cache;
  /// Null without an encrypted port.
  std::shared_ptr<const tls::Server> certificate;
  admin::WebAccess web_access;
  ReplyingOptions replying;
  /// Empty without a file of them.
  std::vector<KeyedHash> cookie_secrets;
};

/// Null if no forwarder is asked over TLS.
std::shared_ptr<const tls::Client> load_authorities(const ResolverConfig& config, Diagnostics& diagnostics);

/// It is of use only if no error was added. `if_no_text` is what to make of a web page in place of a list.
ResolverFiles load_resolver_files(const Config& config, Diagnostics& diagnostics,
                                  Severity if_no_text = Severity::error);
/// The same, but it throws UsageError.
ResolverFiles require_resolver_files(const Config& config, std::vector<std::string>& warnings,
                                     Severity if_no_text = Severity::error);

}  // namespace rootwalk::app
