#include "net/socket.h"

#include <cstring>

#include "net/handle.h"

namespace rootwalk::net {

SocketAddress SocketAddress::of(const Endpoint& endpoint) {
  SocketAddress address;
  const BytesView bytes = endpoint.address.bytes();
  if (endpoint.address.is_v4()) {
    sockaddr_in v4{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
    std::memcpy(&v4.sin_addr, bytes.data(), sizeof v4.sin_addr);
    std::memcpy(&address.storage, &v4, sizeof v4);
    address.size = sizeof v4;
  } else {
    address.storage = {.sin6_family = AF_INET6,
                       .sin6_port = htons(endpoint.port),
                       .sin6_scope_id = endpoint.address.scope()};
    std::memcpy(&address.storage.sin6_addr, bytes.data(), sizeof address.storage.sin6_addr);
  }
  return address;
}

Endpoint SocketAddress::endpoint() const {
  const BytesView raw(reinterpret_cast<const char*>(&storage), sizeof storage);
  const BytesView bytes = storage.sin6_family == AF_INET ? raw.substr(offsetof(sockaddr_in, sin_addr), 4)
                                                         : raw.substr(offsetof(sockaddr_in6, sin6_addr), 16);
  return {IpAddress::from_bytes(bytes)->with_scope(storage.sin6_scope_id), ntohs(storage.sin6_port)};
}

Descriptor open_socket(const IpAddress& address, Transport transport) {
  const int type = transport == Transport::udp ? SOCK_DGRAM : SOCK_STREAM;
  return Descriptor(::socket(address.is_v4() ? AF_INET : AF_INET6, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

bool set_option(const Descriptor& socket, int level, int option, int value) {
  return ::setsockopt(socket.get(), level, option, &value, sizeof value) == 0;
}

bool bind_socket(const Descriptor& socket, const Endpoint& endpoint) {
  const SocketAddress address = SocketAddress::of(endpoint);
  return ::bind(socket.get(), address.get(), address.size) == 0;
}

Endpoint local_endpoint(const Descriptor& socket) {
  SocketAddress address;
  ::getsockname(socket.get(), address.get(), &address.size);
  return address.endpoint();
}

NetError error_of(int errno_code) {
  switch (errno_code) {
    case ENETUNREACH:
    case EAFNOSUPPORT:
    case EADDRNOTAVAIL:
    case EINVAL: return NetError::no_route;
    case EMFILE:
    case ENFILE:
    case ENOBUFS:
    case ENOMEM:
    case EAGAIN:
    case EADDRINUSE: return NetError::exhausted;
    case ECONNRESET:
    case EPIPE: return NetError::closed;
    case ETIMEDOUT: return NetError::timed_out;
    default: return NetError::unreachable;
  }
}

NetError error_of(Wake wake) {
  if (wake == Wake::timed_out) return NetError::timed_out;
  return wake == Wake::cancelled ? NetError::cancelled : NetError::stopping;
}

Socket::Socket(Loop& loop, Descriptor descriptor)
    : descriptor_(std::move(descriptor)),
      poll_(make_handle<uv_poll_t>(loop, this, uv_poll_init_socket, fd())),
      reader_(loop),
      writer_(loop) {}

Alarm::Awaiter Socket::readable(Instant deadline) {
  watch(watched_ | UV_READABLE);
  return reader_.until(deadline);
}

Alarm::Awaiter Socket::writable(Instant deadline) {
  watch(watched_ | UV_WRITABLE);
  return writer_.until(deadline);
}

void Socket::watch(int events) {
  if (std::exchange(watched_, events) != events) uv_poll_start(poll_.get(), events, on_event);
}

void Socket::on_event(uv_poll_t* poll, int status, int events) {
  auto& self = *static_cast<Socket*>(poll->data);
  if (status < 0) {  // libuv has stopped polling; the waiters' next system call tells them why.
    self.watched_ = 0;
    events = UV_READABLE | UV_WRITABLE;
  }
  // Each change of interest costs system calls, so an event is unwatched only once nobody wanted it.
  const int wanted =
      (self.reader_.is_waiting() ? UV_READABLE : 0) | (self.writer_.is_waiting() ? UV_WRITABLE : 0);
  self.watch(self.watched_ & ~(events & ~wanted));

  if ((events & UV_READABLE) != 0) self.reader_.wake();
  const bool is_alive = poll->data != nullptr;
  if (is_alive && (events & UV_WRITABLE) != 0) self.writer_.wake();
}

}  // namespace rootwalk::net
