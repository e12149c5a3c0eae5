#pragma once

#include "base/runtime.h"
#include "dns/edns.h"
#include "model/delegation.h"
#include "model/failure.h"
#include "upstream/tcp_connections.h"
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
  /// The Sharif rules take any whole reply. Guarded, one is given as far as it can and may be read, and the
  /// wait ends at a datagram that is too large or at signs of forgery.
  bool is_guarded = false;
  /// DO, which needs `edns`, and CD.
  bool dnssec_ok = false;
  bool checking_disabled = false;
  /// Null unless the transport is encrypted.
  std::shared_ptr<const Encryption> encryption;
  /// Whether it may have a cookie, which needs `edns`, and the one that it gets as it leaves.
  bool offers_cookie = false;
  Bytes cookie;
  /// Over TCP it shares none with other queries.
  bool needs_new_connection = false;
  uint16_t edns_size = dns::edns_udp_size;
};

struct NoReply {
  NetError error = NetError::timed_out;
  /// What came in its place, if anything did: `garbage`, `oversized`, `forged` or `lacks_cookie`.
  Cause::Kind kind = Cause::Kind::network;

  Cause cause() const { return {kind, error}; }
};

using Reply = Result<dns::Message, NoReply>;

/// Those of one worker.
struct Connections {
  Connections(Runtime& runtime, const std::shared_ptr<const tls::Client>& client, Duration timeout,
              bool keeps_tcp)
      : over_tls(runtime, client, timeout) {
    if (keeps_tcp) over_tcp.emplace(runtime, timeout);
  }

  TlsConnections over_tls;
  std::optional<TcpConnections> over_tcp;
};

/// Sends the query under a fresh random id, and waits for the packet whose id and question match.
/// `on_garbage` hears of each packet under that id which is passed over. A query over TLS needs
/// `connections`.
Task<Reply> ask(Runtime& runtime, UpstreamQuery query, std::function<void()> on_garbage = {},
                Connections* connections = nullptr);

/// Asks again if the first try fails or `timeout` passes. The first goes on listening, so that a
/// slow server is not taken for a silent one.
Task<Reply> ask_up_to_twice(Runtime& runtime, UpstreamQuery query, Duration timeout);

}  // namespace rootwalk::upstream
