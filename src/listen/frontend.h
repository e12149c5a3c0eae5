#pragma once

#include "listen/connection.h"
#include "net/port.h"
#include "net/tcp_listener.h"
#include "net/udp_listener.h"
#include "net/uv_runtime.h"

namespace rootwalk::listen {

/// Takes over a connection that does not carry RFC 1035 messages.
using RawTcpHandler = std::function<Task<>(Stream& stream, Endpoint client)>;

/// One worker's share of one port.
class Frontend : Pinned {
 public:
  /// Without a `raw_tcp`, TCP carries the same requests as UDP.
  Frontend(net::UvRuntime& runtime, net::Port& port, const Dispatcher& dispatcher, RawTcpHandler raw_tcp);
  /// For `tls` or `https`. `certificate` is read for each connection, so a reload can replace it.
  Frontend(net::UvRuntime& runtime, net::Port& port, const Dispatcher& dispatcher, Transport transport,
           const std::shared_ptr<const tls::Server>& certificate);

  void start();

 private:
  void on_datagram(BytesView wire, const net::ReturnPath& path, Bytes& reply);
  void on_connection(std::unique_ptr<net::TcpStream> stream, const Endpoint& client);
  Task<> serve(Connection connection);
  Task<> serve_raw(Connection connection);

  Runtime& runtime_;
  Dispatcher dispatcher_;
  RawTcpHandler raw_tcp_;
  Transport transport_ = Transport::tcp;
  const std::shared_ptr<const tls::Server>* certificate_ = nullptr;
  std::unique_ptr<net::UdpListener> udp_;
  net::TcpListener tcp_;
};

}  // namespace rootwalk::listen
