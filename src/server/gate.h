#pragma once

#include "base/runtime.h"
#include "server/quota.h"

namespace rootwalk::server {

struct Limits {
  size_t requests = 10'000;
  size_t connections = 1000;
  Duration tcp_idle = 10s;
};

/// Who is let in, and how much of them. One for all ports and workers.
struct Gate {
  explicit Gate(const Limits& chosen = {})
      : limits(chosen), requests(chosen.requests), connections(chosen.connections) {}

  Limits limits;
  Quota requests;
  Quota connections;
};

}  // namespace rootwalk::server
