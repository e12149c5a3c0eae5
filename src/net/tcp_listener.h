#pragma once

#include "net/tcp_stream.h"

namespace rootwalk::net {

class TcpListener : Pinned {
 public:
  using Handler = std::function<void(std::unique_ptr<TcpStream> stream, const Endpoint& client)>;

  TcpListener(Loop& loop, Descriptor socket, Handler handler)
      : loop_(loop), socket_(loop, std::move(socket)), handler_(std::move(handler)) {}

  /// Until the loop is interrupted.
  Task<> run();

 private:
  Loop& loop_;
  Socket socket_;
  Handler handler_;
};

}  // namespace rootwalk::net
