#pragma once

#include <list>
#include <map>
#include <memory>

#include "base/descriptor.h"
#include "grade/hierarchy.h"

namespace rootwalk::grade {

/// Port 53 of every IPv4 address, over UDP and TCP. No method blocks.
class NameServer : Pinned {
 public:
  /// Throws if the port cannot be bound.
  explicit NameServer(Hierarchy& hierarchy);

  /// What to wait on.
  std::vector<int> descriptors() const;
  void serve(Instant now);

 private:
  struct Connection {
    std::shared_ptr<Descriptor> socket;
    Bytes received;
  };

  void receive_datagrams(Instant now);
  /// False once it is to be closed.
  bool receive_from(Connection& connection, Instant now);
  void answer(const IpAddress& server, BytesView query, Transport transport, Instant now,
              std::function<void(BytesView)> send);

  Hierarchy& hierarchy_;
  Descriptor udp_;
  Descriptor tcp_;
  std::list<Connection> connections_;
  std::multimap<Instant, std::function<void()>> sendings_;
};

}  // namespace rootwalk::grade
