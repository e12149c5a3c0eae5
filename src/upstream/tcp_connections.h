#pragma once

#include "upstream/fading_map.h"
#include "upstream/shared_connection.h"

namespace rootwalk::upstream {

/// The TCP connections that one worker keeps for reuse (RFC 7766). Many servers answer a connection's queries
/// in order, so each gets a few before any query is put behind another.
class TcpConnections : Pinned {
 public:
  TcpConnections(Runtime& runtime, Duration timeout) : runtime_(runtime), timeout_(timeout) {}
  ~TcpConnections();

  /// Empty if the query needs a connection of its own, as with a server that takes only one on each.
  Task<std::optional<SharedConnection::Outcome>> exchange(Endpoint server, BytesView query, Instant deadline);

 private:
  struct Kept {
    Endpoint server;
    std::weak_ptr<SharedConnection> connection;
    Instant used_at;
  };

  void drop_spent_connections(const Endpoint& server);
  std::shared_ptr<SharedConnection> choose(const Endpoint& server);
  std::shared_ptr<SharedConnection> open(const Endpoint& server);

  Runtime& runtime_;
  Duration timeout_;
  std::vector<Kept> kept_;
  /// False for a server that has answered only a connection's first query, and left it open.
  FadingMap<Endpoint, bool> takes_several_{256, 1min};
};

}  // namespace rootwalk::upstream
