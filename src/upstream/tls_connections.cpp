#include "upstream/tls_connections.h"

#include <algorithm>

namespace rootwalk::upstream {

TlsConnections::~TlsConnections() {
  for (const auto& [server, forwarder] : forwarders_) {
    for (const auto& each : forwarder.connections) {
      if (const auto alive = each.lock()) alive->retire();
    }
  }
}

std::shared_ptr<SharedConnection> TlsConnections::connection_to(const Endpoint& server,
                                                                const Encryption& encryption) {
  const std::string name = encryption.name.to_string();
  Forwarder& forwarder = forwarders_[{server, name + encryption.path}];
  std::vector<std::shared_ptr<SharedConnection>> usable;
  for (const auto& each : std::exchange(forwarder.connections, {})) {
    const std::shared_ptr<SharedConnection> old = each.lock();
    if (!old) continue;
    old->uses(client_) && old->takes_queries() ? usable.push_back(old) : old->retire();
  }
  forwarder.connections.assign(usable.begin(), usable.end());
  const auto with_room = std::ranges::find(usable, false, &SharedConnection::is_full);
  if (with_room != usable.end()) return *with_room;
  constexpr size_t most_connections = 64;
  if (usable.size() == most_connections) return std::ranges::min(usable, {}, &SharedConnection::waiting);
  auto fresh = std::make_shared<SharedConnection>(
      runtime_, server, timeout_, SharedConnection::Tls{client_, name, forwarder.ticket, encryption.path});
  forwarder.connections.push_back(fresh);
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
