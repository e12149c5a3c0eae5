#pragma once

#include "model/settings.h"
#include "observe/counters.h"
#include "observe/trace_sink.h"

namespace rootwalk::observe {

/// What a worker's resolving services are given. All but the counters are shared between workers.
struct ServiceContext {
  const Settings& settings;
  /// The clients that are offered recursion.
  const AddressSet& allowed;
  /// Null if no traces are written.
  TraceSink* traces;
  ServiceLog& log;
  Counters& counters;
};

/// What the service log says of one request.
struct RequestSummary {
  Endpoint client;
  uint16_t id = 0;
  std::string name;
  std::string result;
  size_t hops = 0;
  Duration time{};
  /// Why it was refused or failed.
  std::string_view reason;

  std::string to_string() const;
};

}  // namespace rootwalk::observe
