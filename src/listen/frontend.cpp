#include "listen/frontend.h"

#include "listen/proxy_header.h"
#include "listen/tcp_session.h"

namespace rootwalk::listen {

Frontend::Frontend(net::UvRuntime& runtime, net::Port& port, const Dispatcher& dispatcher,
                   RawTcpHandler raw_tcp)
    : runtime_(runtime),
      dispatcher_(dispatcher),
      raw_tcp_(std::move(raw_tcp)),
      udp_(runtime.loop(), port.take_udp(), std::bind_front(&Frontend::on_datagram, this),
           std::bind_front(&Dispatcher::truncated, &dispatcher_)),
      tcp_(runtime.loop(), port.share_tcp(), std::bind_front(&Frontend::on_connection, this)) {}

void Frontend::start() {
  runtime_.spawn(udp_.run());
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
    if (!late_reply.empty()) udp_.send(path, late_reply);
  });
}

void Frontend::on_connection(std::unique_ptr<net::TcpStream> stream, const Endpoint& client) {
  Quota::Ticket place = dispatcher_.admit_connection(client);
  if (!place) return;
  if (raw_tcp_) return runtime_.spawn(serve_raw(std::move(stream), client, std::move(place)));
  runtime_.spawn(TcpSession::run(
      std::make_shared<TcpSession>(runtime_, dispatcher_, std::move(stream), client, std::move(place))));
}

Task<> Frontend::serve_raw(std::unique_ptr<net::TcpStream> stream, Endpoint client,
                           [[maybe_unused]] Quota::Ticket place) {
  try {
    co_await raw_tcp_(*stream, client);
  } catch (const std::exception& error) {
    dispatcher_.events().on_dropped(client, error.what());
  }
}

}  // namespace rootwalk::listen
