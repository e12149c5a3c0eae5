#include "net/tcp_stream.h"

#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

namespace rootwalk::net {
namespace {

ssize_t receive_into(int fd, Bytes& buffer) {
  char chunk[16384];
  const ssize_t count = ::recv(fd, chunk, sizeof chunk, 0);
  if (count > 0) buffer.append(chunk, static_cast<size_t>(count));
  return count;
}

}  // namespace

TcpStream::TcpStream(Loop& loop, Descriptor descriptor) : socket_(loop, std::move(descriptor)) {
  set_option(socket_.descriptor(), IPPROTO_TCP, TCP_NODELAY, 1);
}

Task<NetStatus> TcpStream::connect(Endpoint server, Instant deadline) {
  const SocketAddress address = SocketAddress::of(server);
  if (::connect(socket_.fd(), address.get(), address.size) != 0 && errno != EINPROGRESS) {
    co_return error_of(errno);
  }
  const Wake wake = co_await socket_.writable(deadline);
  if (wake != Wake::ready) co_return error_of(wake);
  if (const int code = take_error(); code != 0) co_return error_of(code);
  co_return Done{};
}

Task<NetStatus> TcpStream::read(Bytes& buffer, Instant deadline) {
  while (true) {
    // Waiting first gives other sockets their turn, however fast this peer sends.
    const Wake wake = co_await socket_.readable(deadline);
    if (wake != Wake::ready) co_return error_of(wake);
    if (now() > deadline) co_return NetError::timed_out;
    const ssize_t count = receive_into(socket_.fd(), buffer);
    if (count > 0) co_return Done{};
    if (count == 0) co_return NetError::closed;
    has_failed_ |= errno != EAGAIN;
    if (errno != EAGAIN) co_return error_of(errno);
  }
}

Task<NetStatus> TcpStream::write(BytesView bytes, Instant deadline) {
  while (!bytes.empty()) {
    const ssize_t count = ::send(socket_.fd(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count >= 0) {
      bytes.remove_prefix(static_cast<size_t>(count));
      continue;
    }
    if (errno != EAGAIN) co_return error_of(errno);
    const Wake wake = co_await socket_.writable(deadline);
    if (wake != Wake::ready) co_return error_of(wake);
  }
  co_return Done{};
}

void TcpStream::shut_down() { ::shutdown(socket_.fd(), SHUT_RDWR); }

void TcpStream::end_writing() { ::shutdown(socket_.fd(), SHUT_WR); }

std::optional<size_t> TcpStream::unacknowledged() {
  int count = 0;
  has_failed_ |= take_error() != 0 || ::ioctl(socket_.fd(), SIOCOUTQ, &count) != 0;
  return has_failed_ ? std::nullopt : std::optional<size_t>(count);
}

int TcpStream::take_error() {
  int code = 0;
  socklen_t size = sizeof code;
  ::getsockopt(socket_.fd(), SOL_SOCKET, SO_ERROR, &code, &size);
  return code;
}

}  // namespace rootwalk::net
