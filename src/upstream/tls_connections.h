#pragma once

#include "model/delegation.h"
#include "upstream/shared_connection.h"

namespace rootwalk::upstream {

/// One worker's connections to forwarders over TLS (RFC 7858) and HTTPS (RFC 8484). Each has one in use, and
/// more only while HTTP/2's limit on streams calls for them.
class TlsConnections : Pinned {
 public:
  /// `client` is read at each query, so a reload can replace it.
  TlsConnections(Runtime& runtime, const std::shared_ptr<const tls::Client>& client, Duration timeout)
      : runtime_(runtime), latest_client_(client), client_(client), timeout_(timeout) {}
  ~TlsConnections();

  /// The reply with the query's id.
  Task<Result<Bytes, NetError>> exchange(Endpoint server, Encryption encryption, BytesView query,
                                         Instant deadline);

 private:
  struct Forwarder {
    std::vector<std::weak_ptr<SharedConnection>> connections;
    std::shared_ptr<Bytes> ticket = std::make_shared<Bytes>();
  };

  std::shared_ptr<SharedConnection> connection_to(const Endpoint& server, const Encryption& encryption);

  Runtime& runtime_;
  const std::shared_ptr<const tls::Client>& latest_client_;
  /// The last that was not null, for the look-ups that outlive their route.
  std::shared_ptr<const tls::Client> client_;
  Duration timeout_;
  /// By the address, and the name with the path.
  std::map<std::pair<Endpoint, std::string>, Forwarder> forwarders_;
};

}  // namespace rootwalk::upstream
