#include "grade/name_server.h"

#include <sys/socket.h>

#include <cstring>

#include "base/stream_reader.h"
#include "grade/system.h"
#include "net/port.h"
#include "net/socket.h"

namespace rootwalk::grade {
namespace {

// A program that floods the port must not keep the clock from being read, nor fill memory.
constexpr size_t max_datagrams_at_once = 64;
constexpr size_t max_connections = 64;
constexpr size_t max_delayed = 1024;
constexpr size_t max_query_size = 1024;

Endpoint every_address() { return {IpAddress::parse("0.0.0.0").value(), 53}; }

/// A datagram with its peer and its local address, since a reply must leave from the address that was asked.
struct Datagram {
  Bytes payload = Bytes(max_query_size, '\0');
  sockaddr_in peer{};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in_pktinfo))> control{};

  template <class Call>
  ssize_t pass_to(Call call, const Descriptor& socket) {
    iovec data{payload.data(), payload.size()};
    msghdr message{&peer, sizeof peer, &data, 1, control.data(), control.size()};
    return call(socket.get(), &message, 0);
  }

  IpAddress local_address() const {
    in_pktinfo packet{};
    std::memcpy(&packet, control.data() + CMSG_LEN(0), sizeof packet);
    return IpAddress::from_bytes({reinterpret_cast<const char*>(&packet.ipi_addr), sizeof packet.ipi_addr})
        .value();
  }
};

}  // namespace

NameServer::NameServer(Hierarchy& hierarchy)
    : hierarchy_(hierarchy),
      udp_(net::open_socket(every_address().address, Transport::udp)),
      tcp_(net::listen_tcp(every_address())) {
  require(udp_ && net::set_option(udp_, IPPROTO_IP, IP_PKTINFO, 1) && net::bind_socket(udp_, every_address()),
          "listen on port 53");
}

std::vector<int> NameServer::descriptors() const {
  std::vector<int> all{udp_.get(), tcp_.get()};
  for (const Connection& connection : connections_) all.push_back(connection.socket->get());
  return all;
}

void NameServer::serve(Instant now) {
  receive_datagrams(now);
  if (Descriptor accepted(::accept4(tcp_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC)); accepted) {
    if (connections_.size() == max_connections) connections_.pop_front();
    connections_.push_back({std::make_shared<Descriptor>(std::move(accepted))});
  }
  connections_.remove_if([&](Connection& connection) { return !receive_from(connection, now); });
  while (!sendings_.empty() && sendings_.begin()->first <= now) {
    sendings_.extract(sendings_.begin()).mapped()();
  }
}

void NameServer::receive_datagrams(Instant now) {
  for (size_t count = 0; count < max_datagrams_at_once; ++count) {
    Datagram datagram;
    const ssize_t size = datagram.pass_to(::recvmsg, udp_);
    if (size < 0) return;
    datagram.payload.resize(static_cast<size_t>(size));
    answer(datagram.local_address(), datagram.payload, Transport::udp, now,
           [this, datagram](BytesView reply) mutable {
             datagram.payload = reply;
             datagram.pass_to(::sendmsg, udp_);
           });
  }
}

bool NameServer::receive_from(Connection& connection, Instant now) {
  Bytes& received = connection.received;
  const bool is_open = read_some(*connection.socket, received);
  while (received.size() >= 2 && received.size() - 2 >= get_u16(received, 0)) {
    const size_t size = get_u16(received, 0);
    answer(net::local_endpoint(*connection.socket).address, BytesView(received).substr(2, size),
           Transport::tcp, now, [socket = connection.socket](BytesView reply) {
             const Bytes frame = framed(reply);
             ::send(socket->get(), frame.data(), frame.size(), MSG_NOSIGNAL);
           });
    received.erase(0, 2 + size);
  }
  return is_open && received.size() <= max_query_size;
}

void NameServer::answer(const IpAddress& server, BytesView query, Transport transport, Instant now,
                        std::function<void(BytesView)> send) {
  std::optional<Hierarchy::Response> response = hierarchy_.respond(server, query, transport, now);
  if (!response || sendings_.size() >= max_delayed) return;
  sendings_.emplace(now + response->delay,
                    [send = std::move(send), wire = std::move(response->wire)] { send(wire); });
}

}  // namespace rootwalk::grade
