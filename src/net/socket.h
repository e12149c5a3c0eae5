#pragma once

#include <netinet/in.h>

#include "base/descriptor.h"
#include "net/alarm.h"

struct uv_poll_s;

namespace rootwalk::net {

/// An endpoint in the form that the kernel takes.
struct SocketAddress {
  sockaddr_in6 storage{};
  socklen_t size = sizeof storage;

  static SocketAddress of(const Endpoint& endpoint);
  Endpoint endpoint() const;
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
};

/// A non-blocking socket of the family of `address`. Check it, and then errno.
Descriptor open_socket(const IpAddress& address, Transport transport);
bool set_option(const Descriptor& socket, int level, int option, int value);
bool bind_socket(const Descriptor& socket, const Endpoint& endpoint);
Endpoint local_endpoint(const Descriptor& socket);

NetError error_of(int errno_code);
NetError error_of(Wake wake);

/// A descriptor that coroutines can wait on. libuv polls it and we do the I/O, since its own UDP
/// handle can neither batch sends nor choose a reply's source address.
class Socket : Pinned {
 public:
  Socket(Loop& loop, Descriptor descriptor);

  const Descriptor& descriptor() const { return descriptor_; }
  int fd() const { return descriptor_.get(); }
  Alarm::Awaiter readable(Instant deadline);
  Alarm::Awaiter writable(Instant deadline);

 private:
  static void on_event(uv_poll_s* poll, int status, int events);
  void watch(int events);

  Descriptor descriptor_;
  Handle<uv_poll_s> poll_;
  Alarm reader_;
  Alarm writer_;
  int watched_ = 0;
};

}  // namespace rootwalk::net
