#include "net/tcp_listener.h"

namespace rootwalk::net {

Task<> TcpListener::run() {
  Alarm pause(loop_);
  while (true) {
    const Wake wake = co_await socket_.readable(never);
    if (wake != Wake::ready) co_return;
    SocketAddress client;
    Descriptor accepted(::accept4(socket_.fd(), client.get(), &client.size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (accepted) {
      loop_.guard(
          [&] { handler_(std::make_unique<TcpStream>(loop_, std::move(accepted)), client.endpoint()); });
    } else if (errno != EAGAIN && error_of(errno) == NetError::exhausted) {
      co_await pause.until(now() + 50ms);  // The connection stays queued, and would spin the loop.
    }
  }
}

}  // namespace rootwalk::net
