#pragma once

#include "history/past_requests.h"

namespace rootwalk::history {

/// Requests for one question, one after another, that ended alike and for the same cause.
struct Episode {
  /// The latest of them.
  RequestRecord request;
  size_t count = 1;
  WallTime first_date;
  /// Each once, the latest first, and no more than `max_clients`.
  std::vector<IpAddress> clients;

  static constexpr size_t max_clients = 8;
};

struct Episodes {
  /// The oldest first.
  std::vector<Episode> shown;
  /// Of all that match, shown or not.
  size_t requests = 0;
  size_t failures = 0;
  size_t stale = 0;
  /// Why the query log could not be read. Empty if it could, or there is none.
  std::string fault;
};

/// The last `count`, and also the last failure if it is not among them: that is usually what is being asked
/// about.
Episodes find_episodes(const PastRequests& requests, const RequestFilter& filter, size_t count);

}  // namespace rootwalk::history
