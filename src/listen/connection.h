#pragma once

#include "listen/dispatcher.h"
#include "tls/contexts.h"

namespace rootwalk::listen {

/// A client's connection, before its first request.
struct Connection {
  std::unique_ptr<Stream> stream;
  Endpoint client;
  Quota::Ticket place;
  Transport transport = Transport::tcp;
  /// What has been read past the PROXY header.
  Bytes unread;
};

/// Reads the PROXY header of a load balancer, and shakes hands if there is a `certificate`. False if the
/// connection is to be closed.
Task<bool> open_connection(Runtime& runtime, Dispatcher& dispatcher, Connection& connection,
                           std::shared_ptr<const tls::Server> certificate = nullptr);

}  // namespace rootwalk::listen
