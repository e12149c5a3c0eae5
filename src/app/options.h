#pragma once

#include <filesystem>
#include <optional>
#include <set>

#include "cache/redis_address.h"
#include "home/options.h"
#include "listen/admission.h"
#include "model/delegation.h"
#include "model/limits.h"
#include "observe/event_sink.h"
#include "observe/service_log.h"
#include "policy/policy_files.h"
#include "standard/cache_policy.h"
#include "standard/dns64.h"
#include "tp2/transfer/link.h"

/// Options as the user gave them, each well-formed by itself. `app/config.h` makes sense of them together.
namespace rootwalk::app {

constexpr uint16_t default_dns_port = 15353;
constexpr uint16_t default_tp2_port = 15354;
constexpr uint16_t default_web_port = 8053;

enum class Profile { standard, sharif };

/// A `--forward`, `--stub` or `--fallback` option.
struct RouteOption {
  dns::Name zone;
  /// Port 0 stands for `--upstream-port`.
  Endpoint server;
  Delegation::Source source;
  /// Set for `tls://` and `https://`.
  std::optional<Encryption> encryption;
};

struct DnssecOptions {
  /// Unset, it is on wherever there is an anchor.
  std::optional<bool> is_on;
  std::vector<std::filesystem::path> anchor_files;
  std::vector<dns::Name> insecure;
  std::vector<std::filesystem::path> insecure_files;
  /// Forward and stub zones that are validated all the same.
  std::vector<dns::Name> validated;
  bool takes_sha1 = true;

  bool asks_for_validation() const { return is_on.value_or(!anchor_files.empty()); }
};

/// Where and how names are looked up.
struct ResolverOptions {
  Profile profile = Profile::standard;
  std::vector<std::string> roots;
  std::vector<RouteOption> routes;
  bool minimise = true;
  bool ipv4 = true;
  bool ipv6 = true;
  /// Set to run a lab, and start from its root. Empty means the bundled one.
  std::optional<std::string> lab;
  uint16_t upstream_port = 53;
  Duration timeout = 800ms;
  AddressSet only_upstream = AddressSet::everything();
  DnssecOptions dnssec;
  /// Empty for the system's.
  std::filesystem::path tls_authorities;
  bool is_lenient = false;
  std::vector<IpAddress> outgoing;
  uint16_t edns_size = dns::edns_udp_size;

  // These are for `serve` alone.
  std::chrono::seconds min_ttl{};
  std::chrono::seconds max_ttl{limits::ttl};
  std::vector<RouteOption> fallbacks;
  std::vector<dns::Name> time_servers;
};

struct ReplyingOptions {
  bool rotates = true;
  bool has_cookies = true;
  /// Empty for a random secret.
  std::filesystem::path cookie_secret_file;
  std::optional<standard::Dns64> dns64;
  // Each is unset for its default, and empty for `off`.
  std::optional<std::string> identity;
  std::optional<std::string> version;
  std::optional<std::string> nsid;
};

/// `--tls-listen` and `--https-listen`.
struct TlsOptions {
  /// Unset or empty for none.
  std::optional<std::vector<Endpoint>> tls_listen;
  std::optional<std::vector<Endpoint>> https_listen;
  std::filesystem::path certificate;
  std::filesystem::path key;
};

struct CacheFile {
  /// Empty for none.
  std::filesystem::path path;
  std::chrono::seconds interval{600};
};

struct WebOptions {
  /// Unset or empty for none.
  std::optional<std::vector<Endpoint>> listen;
  /// Empty for none.
  std::filesystem::path token_file;
  std::vector<std::string> hosts;
};

struct Tp2Options {
  /// Empty for the gateway.
  std::filesystem::path config;
  /// Unset for the default; empty for `off`.
  std::optional<std::vector<Endpoint>> listen;
  bool is_shy = false;
  bool no_recursion = false;
  tp2::Framing framing = tp2::Framing::handout;
  tp2::Numbering numbering = tp2::Numbering::from_one;
  tp2::Sections sections = tp2::Sections::nonempty;
};

struct Options {
  ResolverOptions resolver;
  Tp2Options tp2;
  standard::CachePolicy cache;
  std::optional<cache::RedisAddress> shared_cache;
  /// Unset or empty for none.
  std::optional<std::vector<Endpoint>> metrics;
  /// Unset for the default; empty for `off`.
  std::optional<std::vector<Endpoint>> listen;
  size_t workers = 1;
  listen::Limits limits;
  /// Unset, the profile decides.
  std::optional<observe::TracePolicy> tracing;
  std::optional<size_t> trace_limit;
  std::filesystem::path trace_folder = "logs";
  observe::LogConfig log;
  policy::PolicyOptions policy;
  home::HomeOptions home;
  TlsOptions tls;
  ReplyingOptions replying;
  CacheFile cache_file;
  // Each is empty for none.
  std::filesystem::path shared_cache_password_file;
  std::filesystem::path control;
  std::string user;
  WebOptions web;
  /// Zero for `off`.
  std::optional<size_t> history_size;
  /// The names of those that the command line or the file has, with their dashes.
  std::set<std::string> given;

  bool needs_state_folder() const { return home.query_log > 0s || policy.has_subscriptions(); }
  bool is_tp2_server() const { return !tp2.config.empty(); }
};

/// Options that cannot work as given.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws the first error as a UsageError, or else adds the warnings.
inline void require_no_error(const Diagnostics& diagnostics, std::vector<std::string>& warnings) {
  if (diagnostics.error_count() > 0) throw UsageError(diagnostics.summary());
  for (const Diagnostic& warning : diagnostics.all()) warnings.push_back(warning.to_string());
}

}  // namespace rootwalk::app
