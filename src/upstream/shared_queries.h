#pragma once

#include "base/single_flight.h"
#include "upstream/exchange.h"

namespace rootwalk::upstream {

/// Sends identical queries in flight once, across workers: each copy would be one more chance for a
/// forged reply (RFC 5452 section 5).
class SharedQueries {
 public:
  /// Runs `exchange`, unless the same query is in flight and not yet overdue. Either way it waits until the
  /// query's own deadline, so `exchange` must have none.
  Task<Reply> ask(Runtime& runtime, const UpstreamQuery& query, Instant overdue_at, Task<Reply> exchange);

 private:
  SingleFlight<Reply> in_flight_;
};

}  // namespace rootwalk::upstream
