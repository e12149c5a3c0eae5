#pragma once

#include "observe/event_sink.h"

namespace rootwalk::observe {

/// What a worker gives each of its resolving services.
struct ServiceContext {
  Runtime& runtime;
  /// The clients that are offered recursion.
  const AddressSet& allowed_clients;
  EventSink& events;
};

}  // namespace rootwalk::observe
