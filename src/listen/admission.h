#pragma once

#include "base/quota.h"
#include "base/runtime.h"
#include "listen/rate_limit.h"

namespace rootwalk::listen {

struct Limits {
  size_t requests = 10'000;
  size_t connections = 1000;
  Duration tcp_idle = 10s;
  /// Requests a second from one client; zero is no limit.
  size_t rate = 0;
  /// The load balancers whose PROXY headers are believed, and required.
  AddressSet proxies;
  /// The clients that are offered recursion. The connections of all others count as one client's.
  AddressSet allowed_clients = AddressSet::loopback_and_private();
};

/// How much is let in. One for all ports and workers.
struct Admission {
  explicit Admission(const Limits& chosen = {})
      : requests(chosen.requests), connections(chosen.connections), rate(chosen.rate) {}

  /// Whoever has a place keeps it.
  void set_limits(const Limits& chosen) {
    requests.resize(chosen.requests);
    connections.resize(chosen.connections);
    rate.set(chosen.rate);
  }

  Quota requests;
  Quota connections;
  RateLimit rate;
};

}  // namespace rootwalk::listen
