#pragma once

#include "dns/edns.h"
#include "model/limits.h"
#include "model/root_copy.h"
#include "model/routes.h"
#include "tls/contexts.h"

namespace rootwalk {

constexpr uint16_t default_tls_port = 853;
constexpr uint16_t default_https_port = 443;

/// By `smallest_first`, as the Sharif rules have it, only one query is in flight at a time.
enum class ServerOrder : uint8_t { fastest_first, smallest_first };

/// How names are looked up.
struct Settings {
  Routes routes;
  /// The forwarders that stand in for the root's route while no root server can be asked.
  std::optional<Delegation> fallback;
  /// Null if there is none that has been validated.
  std::shared_ptr<const RootCopy> root_copy;
  /// The names that resolve although the clock is wrong.
  std::vector<dns::Name> time_servers;
  uint16_t upstream_port = 53;
  /// The longest wait before another try.
  Duration timeout = 800ms;
  /// The most that is taken or sent over UDP.
  uint16_t edns_size = dns::edns_udp_size;
  std::chrono::seconds min_ttl{};
  std::chrono::seconds max_ttl{limits::ttl};
  bool minimise = false;
  bool ipv4 = true;
  bool ipv6 = true;
  bool follow_loopback_glue = false;
  ServerOrder order = ServerOrder::fastest_first;
  /// The Sharif walk goes on where the assignment's rules refuse.
  bool is_lenient = false;
  /// How many questions may wait on servers that are probably dead. The rest fail at once.
  size_t max_waiting_in_doubt = 2500;
  /// Null unless a route is encrypted.
  std::shared_ptr<const tls::Client> tls;

  uint16_t usual_port(Transport transport) const {
    if (transport == Transport::https) return default_https_port;
    return transport == Transport::tls ? default_tls_port : upstream_port;
  }
  /// The root's route, if the name is resolved by walking down from there. Otherwise null.
  const Delegation* root_route_for(const dns::Name& name) const {
    const Delegation* route = routes.closest_to(name);
    return route != nullptr && route->zone.is_root() && !route->is_forwarded() ? route : nullptr;
  }
  /// With the fallback, if there is one, as the root's route.
  Settings on_fallback() const;
  bool is_serial() const { return order == ServerOrder::smallest_first; }
  /// What a server's name is looked up with first.
  dns::Type first_address_type() const { return ipv4 ? dns::Type::a : dns::Type::aaaa; }
  std::vector<dns::Type> address_types() const;
  bool uses_family_of(const IpAddress& address) const { return address.is_v4() ? ipv4 : ipv6; }
  /// Whether a zone may not send queries there, by naming it as a server's address.
  bool forbids_glue_to(const IpAddress& address) const {
    return address.is_multicast() || (address.is_local() && !follow_loopback_glue);
  }

  /// The same for two that may use each other's cache: they ask the same servers, whatever order those were
  /// given in, and keep answers for as long.
  std::string cache_identity() const;
};

}  // namespace rootwalk
