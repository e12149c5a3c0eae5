#pragma once

#include "observe/event_sink.h"

namespace rootwalk::observe {

/// Why a client that is not among the `allowed_clients` is refused.
constexpr const char* outside_allowed_clients = "the client is outside --allow";

/// What a worker gives each of its resolving services.
struct ServiceContext {
  Runtime& runtime;
  /// The clients that are offered recursion.
  const AddressSet& allowed_clients;
  EventSink& events;
};

}  // namespace rootwalk::observe
