#pragma once

#include "base/single_flight.h"
#include "upstream/exchange.h"

namespace rootwalk::upstream {

/// Sends identical queries in flight once, across workers: each copy would be one more chance for a
/// forged reply (RFC 5452 section 5).
class SharedQueries {
 public:
  /// Waits until the query's own deadline, whoever sent it.
  Task<Reply> ask(Runtime& runtime, UpstreamQuery query);

 private:
  SingleFlight<Reply> in_flight_;
};

}  // namespace rootwalk::upstream
