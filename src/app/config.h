#pragma once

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
  std::vector<IpAddress> outgoing;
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
  /// Nobody has asked for traces, nor for any file, so the server does without if it cannot write them.
  bool is_optional = false;
};

/// A resolver of an RFC 1035 hierarchy, with its TP2 gateway: what follows from its options.
struct ResolverRole {
  ResolverConfig resolver;
  TraceConfig traces;
  TlsConfig tls;
  WebConfig web;
  /// For all workers together. Zero if none is kept.
  size_t history_size = 0;
};

struct ListenAddress {
  Endpoint endpoint;
  /// A default that the server can do without: IPv6 on a host that has none, or the gateway's port when it
  /// is busy and the first port was moved.
  bool is_optional = false;
};

/// All that a server is to do: checked, with every default decided. It is a plain value, and making one
/// binds, starts and writes nothing, so a running server can make another.
struct Config {
  /// Empty for a TP2 server.
  std::optional<ResolverRole> role;
  std::vector<ListenAddress> dns_ports;
  std::optional<ListenAddress> tp2_port;
  std::optional<Endpoint> metrics;
  /// Options that work, but are probably not what was meant.
  std::vector<std::string> warnings;
  /// What it was made of, with every default written out.
  Options options;
};

/// The one place where options are checked against each other. Throws UsageError.
Config make_config(const Options& options);
/// The part of that which `resolve` needs too, once `check_scopes` has passed.
ResolverConfig make_resolver_config(const ResolverOptions& options);

}  // namespace rootwalk::app
