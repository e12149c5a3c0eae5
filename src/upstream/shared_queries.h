#pragma once

#include <functional>
#include <mutex>
#include <set>
#include "base/single_flight.h"
#include "upstream/exchange.h"

namespace rootwalk::upstream {

/// Sends identical queries in flight once, across workers: each copy would be one more chance for a forged
/// reply (RFC 5452 section 5). A query that is overdue gets a copy, and both listen on. Past the limits
/// below, there is only one more copy at a time, which listens briefly.
class SharedQueries {
 public:
  /// Of one query to one address, and of all queries with one question.
  static constexpr size_t max_copies = 3;
  static constexpr size_t max_for_a_question = 12;

  struct Timing {
    Instant overdue_at;
    /// How long a copy past the limits listens at least.
    Duration brief_wait{};
  };
  /// Makes an exchange that listens until the deadline. It has not started, so it can still be dropped.
  using Exchange = std::function<Task<Reply>(Instant deadline)>;

  /// Waits until the query's own deadline, whoever has sent it.
  Task<Reply> ask(Runtime& runtime, const UpstreamQuery& query, const Timing& timing,
                  const Exchange& exchange);

 private:
  bool has_room(BytesView question, BytesView key);
  Task<Reply> listen_counted(Bytes key, Task<Reply> exchange);

  SingleFlight<Reply> in_flight_;
  std::mutex mutex_;
  /// The keys of the copies that listen for as long as anyone waits. Each starts with its question.
  std::multiset<Bytes, std::less<>> listening_;
};

}  // namespace rootwalk::upstream
