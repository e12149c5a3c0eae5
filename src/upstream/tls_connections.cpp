#include "upstream/tls_connections.h"

namespace rootwalk::upstream {

TlsConnections::~TlsConnections() {
  for (const auto& [server, forwarder] : forwarders_) {
    if (const auto alive = forwarder.connection.lock()) alive->retire();
  }
}

std::shared_ptr<SharedConnection> TlsConnections::connection_to(const Endpoint& server,
                                                                const Encryption& encryption) {
  const std::string name = encryption.name.to_string();
  Forwarder& forwarder = forwarders_[{server, name + encryption.path}];
  std::shared_ptr<SharedConnection> old = forwarder.connection.lock();
  if (old && old->uses(client_) && old->takes_queries()) return old;
  auto fresh = std::make_shared<SharedConnection>(
      runtime_, server, timeout_, SharedConnection::Tls{client_, name, forwarder.ticket, encryption.path});
  forwarder.connection = fresh;
  if (old) old->retire();
  fresh->start();
  return fresh;
}

Task<Result<Bytes, NetError>> TlsConnections::exchange(Endpoint server, Encryption encryption,
                                                       BytesView query, Instant deadline) {
  if (latest_client_ && latest_client_ != client_) {
    client_ = latest_client_;
    // Other authorities may be trusted now.
    for (auto& [key, forwarder] : forwarders_) forwarder.ticket = std::make_shared<Bytes>();
  }
  while (true) {
    const std::shared_ptr<SharedConnection> connection = connection_to(server, encryption);
    Task<SharedConnection::Outcome> pending = connection->exchange(Bytes(query), deadline);
    SharedConnection::Outcome reply = co_await pending;
    // Servers close a connection that is idle, or has had its share of queries, whatever is on its way.
    if (reply || reply.error() != NetError::closed || connection->replies() == 0) co_return reply;
  }
}

}  // namespace rootwalk::upstream
