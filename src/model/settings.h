#pragma once

#include "model/routes.h"
#include "tls/contexts.h"

namespace rootwalk {

constexpr uint16_t default_tls_port = 853;

/// By `smallest_first`, as the Sharif rules have it, only one query is in flight at a time.
enum class ServerOrder : uint8_t { fastest_first, smallest_first };

/// How names are looked up.
struct Settings {
  Routes routes;
  uint16_t upstream_port = 53;
  /// The longest wait before another try.
  Duration timeout = 800ms;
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

  uint16_t usual_port(bool is_over_tls) const { return is_over_tls ? default_tls_port : upstream_port; }
  bool is_serial() const { return order == ServerOrder::smallest_first; }
  /// What a server's name is looked up with first.
  dns::Type first_address_type() const { return ipv4 ? dns::Type::a : dns::Type::aaaa; }
  std::vector<dns::Type> address_types() const;
  bool uses_family_of(const IpAddress& address) const { return address.is_v4() ? ipv4 : ipv6; }
  /// Whether a zone may not send queries there, by naming it as a server's address.
  bool forbids_glue_to(const IpAddress& address) const {
    return address.is_multicast() || (address.is_local() && !follow_loopback_glue);
  }

  /// The same for two that ask the same servers, whatever order they were given in.
  std::string identity_of_routes() const;
};

}  // namespace rootwalk
