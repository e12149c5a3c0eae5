#pragma once

#include <vector>

#include "base/address.h"
#include "base/descriptor.h"

namespace rootwalk::net {

/// A listening TCP socket. Throws on failure.
Descriptor listen_tcp(const Endpoint& endpoint);

/// Whether what is sent to this address stays on this host. Nothing is sent to find out.
bool is_own_address(const IpAddress& address);

/// One endpoint bound for UDP and TCP, before any loop exists, so that a busy port stops the start.
class Port {
 public:
  /// Binds a UDP socket for each of `shares` workers, which may be none. Port 0 picks a free one. Throws on
  /// failure.
  Port(const Endpoint& endpoint, size_t shares);

  const Endpoint& endpoint() const { return endpoint_; }
  /// Hands out the next share; the kernel spreads clients over them.
  Descriptor take_udp();
  /// The one listening socket, which every worker accepts from.
  Descriptor share_tcp() const;

 private:
  Endpoint endpoint_;
  Descriptor tcp_;
  std::vector<Descriptor> udp_;
};

}  // namespace rootwalk::net
