#include "listen/frontend.h"

#include "listen/https_session.h"
#include "listen/proxy_header.h"
#include "listen/tcp_session.h"

namespace rootwalk::listen {

Frontend::Frontend(net::UvRuntime& runtime, net::Port& port, const Dispatcher& dispatcher,
                   RawTcpHandler raw_tcp)
    : runtime_(runtime),
      dispatcher_(dispatcher),
      raw_tcp_(std::move(raw_tcp)),
      udp_(std::make_unique<net::UdpListener>(runtime.loop(), port.take_udp(),
                                              std::bind_front(&Frontend::on_datagram, this),
                                              std::bind_front(&Dispatcher::truncated, &dispatcher_))),
      tcp_(runtime.loop(), port.share_tcp(), std::bind_front(&Frontend::on_connection, this)) {}

Frontend::Frontend(net::UvRuntime& runtime, net::Port& port, const Dispatcher& dispatcher,
                   Transport transport, const std::shared_ptr<const tls::Server>& certificate)
    : runtime_(runtime),
      dispatcher_(dispatcher),
      transport_(transport),
      certificate_(&certificate),
      tcp_(runtime.loop(), port.share_tcp(), std::bind_front(&Frontend::on_connection, this)) {}

void Frontend::start() {
  if (udp_) runtime_.spawn(udp_->run());
  runtime_.spawn(tcp_.run());
}

void Frontend::on_datagram(BytesView wire, const net::ReturnPath& path, Bytes& reply) {
  Request request{wire, path.client.endpoint(), Transport::udp};
  if (!raw_tcp_ && dispatcher_.limits().proxies.contains(request.client.address)) {
    const auto header = ProxyHeader::read(wire);
    if (!header) return dispatcher_.events().on_dropped(request.client, header.error().message);
    request.wire.remove_prefix(header->size);
    request.client = header->client.value_or(request.client);
  }
  auto admitted = dispatcher_.admit(request, reply);
  if (!admitted) return;
  dispatcher_.answer_later(request, std::move(*admitted), [this, path](BytesView late_reply) {
    if (!late_reply.empty()) udp_->send(path, late_reply);
  });
}

void Frontend::on_connection(std::unique_ptr<net::TcpStream> stream, const Endpoint& client) {
  Connection connection{std::move(stream), client, dispatcher_.admit_connection(client), transport_};
  if (connection.place) {
    runtime_.spawn(raw_tcp_ ? serve_raw(std::move(connection)) : serve(std::move(connection)));
  }
}

Task<> Frontend::serve(Connection connection) {
  Task<bool> opening =
      open_connection(runtime_, dispatcher_, connection, certificate_ != nullptr ? *certificate_ : nullptr);
  const bool is_open = co_await opening;
  if (!is_open) co_return;
  if (transport_ == Transport::https) {
    runtime_.spawn(
        Session::run(std::make_shared<HttpsSession>(runtime_, dispatcher_, std::move(connection))));
  } else {
    runtime_.spawn(Session::run(std::make_shared<TcpSession>(runtime_, dispatcher_, std::move(connection))));
  }
}

Task<> Frontend::serve_raw(Connection connection) {
  try {
    co_await raw_tcp_(*connection.stream, connection.client);
  } catch (const std::exception& error) {
    dispatcher_.events().on_dropped(connection.client, error.what());
  }
}

}  // namespace rootwalk::listen
