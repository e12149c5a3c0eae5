#pragma once

#include "base/address.h"
#include "base/result.h"

namespace rootwalk::listen {

/// What a load balancer puts before a request, by version 2 of the PROXY protocol.
struct ProxyHeader {
  /// The part that says how long the whole is.
  static constexpr size_t fixed_size = 16;

  size_t size = 0;
  /// Empty if the proxy speaks for itself, as in a health check.
  std::optional<Endpoint> client;

  /// `bytes` holds at least the fixed part.
  static Result<size_t> size_of(BytesView bytes);
  static Result<ProxyHeader> read(BytesView bytes);
};

}  // namespace rootwalk::listen
