#include "net/port.h"

#include <fcntl.h>
#include <fmt/format.h>

#include "net/socket.h"

namespace rootwalk::net {
namespace {

constexpr int udp_buffer_size = 4 << 20;

[[noreturn]] void fail_to_listen(const Endpoint& endpoint) {
  const int code = errno;
  throw std::system_error(code, std::generic_category(),
                          fmt::format("cannot listen on {}", endpoint.to_string()));
}

Descriptor open_listener(const Endpoint& endpoint, Transport transport) {
  Descriptor socket = open_socket(endpoint.address, transport);
  if (!socket) fail_to_listen(endpoint);
  if (!endpoint.address.is_v4()) set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 1);
  return socket;
}

Descriptor listen_udp(const Endpoint& endpoint, bool is_first) {
  Descriptor socket = open_listener(endpoint, Transport::udp);
  set_option(socket, SOL_SOCKET, SO_RCVBUF, udp_buffer_size);
  // Replies fit any path (RFC 9715), so they are never fragmented, whatever forged ICMP claims.
  if (endpoint.address.is_v4()) set_option(socket, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_PROBE);
  if (endpoint.address.is_unspecified()) {  // Learn which address was asked, to reply from it.
    if (endpoint.address.is_v4()) {
      set_option(socket, IPPROTO_IP, IP_PKTINFO, 1);
    } else {
      set_option(socket, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
    }
  }
  // The first socket binds alone, so that another server's port is refused rather than shared.
  if (!is_first) set_option(socket, SOL_SOCKET, SO_REUSEPORT, 1);
  if (!bind_socket(socket, endpoint)) fail_to_listen(endpoint);
  return socket;
}

}  // namespace

bool is_own_address(const IpAddress& address) {
  // The route to an address of ours starts from that address.
  const Descriptor probe = open_socket(address, Transport::udp);
  const SocketAddress target = SocketAddress::of({address, 9});
  return address.is_local() ||
         (::connect(probe.get(), target.get(), target.size) == 0 && local_endpoint(probe).address == address);
}

Descriptor listen_tcp(const Endpoint& endpoint) {
  Descriptor socket = open_listener(endpoint, Transport::tcp);
  set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
  if (!bind_socket(socket, endpoint) || ::listen(socket.get(), SOMAXCONN) != 0) fail_to_listen(endpoint);
  return socket;
}

Port::Port(const Endpoint& endpoint, size_t shares) : tcp_(listen_tcp(endpoint)) {
  endpoint_ = local_endpoint(tcp_);
  if (shares > 0) udp_.push_back(listen_udp(endpoint_, true));
  if (shares > 1) set_option(udp_.front(), SOL_SOCKET, SO_REUSEPORT, 1);
  while (udp_.size() < shares) udp_.push_back(listen_udp(endpoint_, false));
}

Descriptor Port::take_udp() {
  Descriptor socket = std::move(udp_.back());
  udp_.pop_back();
  return socket;
}

Descriptor Port::share_tcp() const {
  Descriptor copy(::fcntl(tcp_.get(), F_DUPFD_CLOEXEC, 0));
  if (!copy) fail_to_listen(endpoint_);
  return copy;
}

}  // namespace rootwalk::net
