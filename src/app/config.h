#pragma once

#include <variant>

#include "app/trust.h"
#include "model/settings.h"

namespace rootwalk::app {

/// Where and how names are looked up, by a server or by `rootwalk resolve`.
struct ResolverConfig {
  Profile profile = Profile::standard;
  /// Those of the standard profile. A lab's root and port are known only once it runs; until then the
  /// root is missing and the port is 0.
  Settings settings;
  /// The folder of the lab to run.
  std::optional<std::filesystem::path> lab;
  bool is_bundled_lab = false;
  /// As the user gave them.
  std::vector<std::string> roots;
  AddressSet only_upstream;
  TrustConfig trust;
  /// Set if a forwarder is asked over TLS. Empty for the system's.
  std::optional<std::filesystem::path> tls_authorities;
};

/// The encrypted ports.
struct TlsConfig {
  std::vector<Endpoint> tls_ports;
  std::vector<Endpoint> https_ports;
  std::filesystem::path certificate;
  std::filesystem::path key;

  bool is_on() const { return !tls_ports.empty() || !https_ports.empty(); }
};

struct WebConfig {
  /// Empty if there is no page.
  std::optional<Endpoint> port;
  std::filesystem::path token_file;
  std::vector<std::string> hosts;
};

struct TraceConfig {
  observe::TracePolicy policy = observe::TracePolicy::off;
  std::filesystem::path folder;
  std::optional<size_t> size_limit;
};

/// A resolver of an RFC 1035 hierarchy, with its TP2 gateway.
struct ResolverRole {
  ResolverConfig resolver;
  size_t workers = 1;
  standard::CachePolicy cache;
  std::optional<cache::RedisAddress> shared_cache;
  TraceConfig traces;
  std::filesystem::path log_folder;
  observe::LogLevel log_level = observe::LogLevel::info;
  policy::PolicyFiles policy;
  TlsConfig tls;
  CacheFile cache_file;
  // Each is empty for none.
  std::filesystem::path shared_cache_password_file;
  std::filesystem::path control;
  WebConfig web;
  /// For all workers together. Zero if none is kept.
  size_t history_size = 0;
};

/// The TP2 server that a file describes.
struct Tp2Role {
  std::filesystem::path file;
  Duration timeout{};
  bool is_shy = false;
  bool offers_recursion = true;
  tp2::Framing framing = tp2::Framing::handout;
  size_t cache_size = 0;
  AddressSet only_upstream;
  tp2::Numbering numbering = tp2::Numbering::from_one;
};

struct ListenAddress {
  Endpoint endpoint;
  /// A default that the server can do without: IPv6 on a host that has none, or the gateway's port when it
  /// is busy and the first port was moved.
  bool is_optional = false;

  bool operator==(const ListenAddress&) const = default;
};

/// All that a server is to do: checked, with every default decided. It is a plain value, and making one
/// binds, starts and writes nothing, so a running server can make another.
struct Config {
  std::variant<ResolverRole, Tp2Role> role;
  std::vector<ListenAddress> dns_ports;
  std::optional<ListenAddress> tp2_port;
  tp2::Sections tp2_sections = tp2::Sections::nonempty;
  std::optional<Endpoint> metrics;
  listen::Limits limits;
  /// Options that work, but are probably not what was meant.
  std::vector<std::string> warnings;
};

/// The one place where options are checked against each other. Both throw UsageError.
Config make_config(const Options& options);
ResolverConfig make_resolver_config(const ResolverOptions& options);

}  // namespace rootwalk::app
