#pragma once

#include "base/runtime.h"
#include "dns/message.h"

namespace rootwalk {

struct Request {
  BytesView wire;
  Endpoint client;
  Transport transport = Transport::udp;
};

/// The work that a reply waits for, if there is any. It has not started, so it can still be dropped, and
/// it holds what it needs of the request.
using PendingReply = std::optional<Task<Bytes>>;

/// What answers on a port. Each worker has its own. An empty reply is not sent.
class Service : Pinned {
 public:
  virtual ~Service() = default;

  /// Reads the request, and fills `reply` or else leaves it empty and returns the work.
  virtual PendingReply handle(const Request& request, Bytes& reply) = 0;
  /// The reply to a request that a limit keeps out.
  virtual Bytes refuse(const Request& request, std::string_view reason) = 0;
  /// Whether the request proves that its sender is at the address that it came from.
  virtual bool proves_its_source(const Request& /*request*/) const { return false; }
  /// What tells a client that this reply is too big for UDP: by default, TC. Empty if the protocol has no
  /// way.
  virtual std::optional<Bytes> truncated(BytesView reply) const;
  /// Empty if the reply is no RFC 1035 message.
  virtual std::optional<dns::Rcode> code_of(BytesView reply) const;
};

/// REFUSED, with the reason as an extended error.
Bytes refusal(const Request& request, std::string_view reason);

}  // namespace rootwalk
