#pragma once

#include "base/runtime.h"
#include "server/quota.h"
#include "server/rate_limit.h"

namespace rootwalk::server {

struct Limits {
  size_t requests = 10'000;
  size_t connections = 1000;
  Duration tcp_idle = 10s;
  /// Requests a second from one client; zero is no limit.
  size_t rate = 0;
  /// The load balancers whose PROXY headers are believed, and required.
  AddressSet proxies;
  /// The connections of all other clients count as one client's.
  AddressSet insiders = AddressSet::everything();
};

/// Who is let in, and how much of them. One for all ports and workers.
struct Gate {
  explicit Gate(const Limits& chosen = {})
      : limits(chosen), requests(chosen.requests), connections(chosen.connections), rate(chosen.rate) {}

  Limits limits;
  Quota requests;
  Quota connections;
  RateLimit rate;
};

}  // namespace rootwalk::server
