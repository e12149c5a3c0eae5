#include "listen/connection.h"

#include "base/stream_reader.h"
#include "listen/proxy_header.h"

namespace rootwalk::listen {
namespace {

constexpr Duration longest_handshake = 5s;
/// The first byte that a TLS client sends.
constexpr char handshake_record = 22;

Task<bool> take_proxy_header(Dispatcher& dispatcher, Connection& connection, Instant deadline) {
  StreamReader reader(*connection.stream, std::move(connection.unread));
  // If these reads fall short, the header says what is missing.
  static_cast<void>(co_await reader.fill(ProxyHeader::fixed_size, deadline));
  if (const auto size = ProxyHeader::size_of(reader.buffered())) {
    static_cast<void>(co_await reader.fill(*size, deadline));
  }
  const auto header = ProxyHeader::read(reader.buffered());
  if (!header) {
    dispatcher.events().on_dropped(connection.client, header.error().message);
    co_return false;
  }
  connection.unread = reader.buffered().substr(header->size);
  connection.client = header->client.value_or(connection.client);
  connection.place.reset();  // It is the real client's share that this connection takes.
  connection.place = dispatcher.admit_connection(connection.client);
  co_return connection.place != nullptr;
}

}  // namespace

Task<bool> open_connection(Runtime& runtime, Dispatcher& dispatcher, Connection& connection,
                           std::shared_ptr<const tls::Server> certificate) {
  const Duration idle = dispatcher.limits().tcp_idle;
  const Instant deadline = runtime.now() + (certificate ? std::min(idle, longest_handshake) : idle);
  bool awaits_header = dispatcher.limits().proxies.contains(connection.client.address);
  if (certificate) {
    const NetStatus begun = co_await connection.stream->read(connection.unread, deadline);
    if (!begun) co_return false;
    // HAProxy and nginx put the header in front of TLS, and dnsdist inside it.
    if (awaits_header && connection.unread.front() != handshake_record) {
      awaits_header = false;
      const bool is_let_in = co_await take_proxy_header(dispatcher, connection, deadline);
      if (!is_let_in) co_return false;
    }
    tls::Handshake handshake =
        certificate->accept(runtime, std::move(connection.stream), std::exchange(connection.unread, {}),
                            connection.transport, deadline);
    auto secured = co_await handshake;
    if (!secured) {
      dispatcher.events().on_failed_handshake(connection.client, secured.error());
      co_return false;
    }
    connection.stream = std::move(*secured);
  }
  if (!awaits_header) co_return true;
  co_return co_await take_proxy_header(dispatcher, connection, deadline);
}

}  // namespace rootwalk::listen
