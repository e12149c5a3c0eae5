#pragma once

#include "base/runtime.h"
#include "model/failure.h"
#include "upstream/tls_connections.h"

namespace rootwalk::upstream {

/// One question to one server, once.
struct UpstreamQuery {
  Endpoint server;
  dns::Question question;
  Transport transport = Transport::udp;
  bool edns = false;
  bool recursion_desired = false;
  Instant deadline;
  /// Whether a damaged reply is given, as far as it can be read, or else passed over.
  bool takes_damaged_reply = false;
  /// DO, which needs `edns`, and CD.
  bool dnssec_ok = false;
  bool checking_disabled = false;
  /// Over TLS, what the certificate must be valid for.
  dns::Name server_name;
};

struct NoReply {
  NetError error = NetError::timed_out;
  /// Something came under the right id, but was unreadable or about another question.
  bool saw_garbage = false;

  Cause cause() const { return {saw_garbage ? Cause::Kind::garbage : Cause::Kind::network, error}; }
};

using Reply = Result<dns::Message, NoReply>;

/// Sends the query under a fresh random id, and waits for the packet whose id and question match.
/// `on_garbage` hears of each packet under that id which is passed over. A query over TLS needs
/// `connections`.
Task<Reply> ask(Runtime& runtime, UpstreamQuery query, std::function<void()> on_garbage = {},
                TlsConnections* connections = nullptr);

/// Asks again if the first try fails or `timeout` passes. The first goes on listening, so that a
/// slow server is not taken for a silent one.
Task<Reply> ask_up_to_twice(Runtime& runtime, UpstreamQuery query, Duration timeout);

}  // namespace rootwalk::upstream
