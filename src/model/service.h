#pragma once

#include "base/runtime.h"

namespace rootwalk {

struct Request {
  BytesView wire;
  Endpoint client;
  Transport transport = Transport::udp;
};

/// What answers on a port. Each worker has its own. An empty reply is not sent.
class Service : Pinned {
 public:
  virtual ~Service() = default;

  /// Deals with a request that needs no waiting. False leaves it to `answer`.
  virtual bool answer_at_once(const Request& request, Bytes& reply) = 0;
  virtual Task<Bytes> answer(Request request) = 0;
  /// The reply to a request that a limit keeps out.
  virtual Bytes refuse(const Request& request, std::string_view reason) = 0;
};

/// REFUSED, with the reason as an extended error.
Bytes refusal(const Request& request, std::string_view reason);

}  // namespace rootwalk
