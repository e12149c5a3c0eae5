#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "base/single_flight.h"
#include "upstream/exchange.h"

namespace rootwalk::upstream {

/// Sends identical queries in flight once, across workers: each copy would be one more chance for a forged
/// reply (RFC 5452 section 5). Each address may have one query open for a question. If that is overdue it
/// gets a copy, and both listen on.
class SharedQueries {
 public:
  /// For one question over one transport, to all addresses together.
  static constexpr size_t max_copies = 4;
  /// Further ones, which listen only briefly, so that a server which is back is always noticed soon.
  static constexpr size_t max_brief_copies = 2;

  struct Timing {
    Instant overdue_at;
    /// How long a brief copy listens at least.
    Duration brief_wait{};
  };
  /// Makes an exchange that listens until the deadline. It has not started, so it can still be dropped.
  using Exchange = std::function<Task<Reply>(Instant deadline)>;

  /// Waits until the query's own deadline, whoever has sent it.
  Task<Reply> ask(Runtime& runtime, const UpstreamQuery& query, const Timing& timing,
                  const Exchange& exchange);

 private:
  struct Listener {
    Endpoint server;
    bool is_brief = false;
  };
  enum class Room : uint8_t { none, brief, lasting };

  Room room_for(const Bytes& question, const Endpoint& server);
  Task<Reply> listen_counted(Bytes question, Listener listener, Task<Reply> exchange);

  SingleFlight<Reply> in_flight_;
  std::mutex mutex_;
  /// By question and transport.
  std::multimap<Bytes, Listener> listeners_;
};

}  // namespace rootwalk::upstream
