#pragma once

#include <array>

#include "base/timed_wakeup.h"
#include "upstream/classify.h"
#include "upstream/server_stats.h"
#include "upstream/shared_queries.h"

namespace rootwalk::upstream {

/// One query, shared by the request that wants it and the task that listens for its reply.
struct Try : Pinned {
  struct Ending {
    Reply reply;
    Reading reading;
    Instant at;
  };

  Try(UpstreamQuery what, const Delegation& whose, Instant now)
      : query(std::move(what)),
        zone{.zone = whose.zone, .source = whose.source, .is_signed = whose.is_signed},
        sent_at(now),
        overdue_at(query.deadline) {}

  UpstreamQuery query;
  /// Without its servers.
  Delegation zone;
  EdnsDoubt edns_doubt = EdnsDoubt::none;
  /// Whether other requests may be asking the same.
  bool may_be_shared = false;
  Instant sent_at;
  Instant overdue_at;
  /// Signalled when it ends. Null once the request has gone.
  TimedWakeup* on_end = nullptr;
  std::optional<Ending> ending;
  Cancellation cancellation;
};

/// Sends one worker's tries, reads their replies, and tells `ServerStats` of both.
class Sender : Pinned {
 public:
  /// Without `shared_queries` it serves a single request, and nothing that it starts outlives that.
  Sender(Runtime& runtime, const Settings& settings, std::shared_ptr<ServerStats> stats,
         SharedQueries* shared_queries = nullptr)
      : runtime_(runtime),
        settings_(settings),
        stats_(std::move(stats)),
        shared_queries_(shared_queries),
        connections_(std::make_shared<TlsConnections>(runtime, settings.tls, settings.timeout)) {}

  ServerStats& stats() const { return *stats_; }

  void send(const std::shared_ptr<Try>& attempt) { runtime_.spawn(listen(attempt)); }
  /// The request no longer waits. The try listens on, since a late reply still tells of the server.
  void abandon(const std::shared_ptr<Try>& attempt);
  /// Asks whether the server may be asked now. If it is newly suspect, that starts its check.
  ServerStats::Permission take_turn(const Endpoint& server, const dns::Name& its_name, const Delegation& zone,
                                    dns::Type type);

 private:
  bool is_long_lived() const { return shared_queries_ != nullptr; }
  Task<Reply> exchange(const Try& attempt);
  Task<> listen(std::shared_ptr<Try> attempt);
  Task<> check(Endpoint server, dns::Name its_name, Delegation zone, dns::Question question);
  void note_meaning(const Try& attempt);

  Runtime& runtime_;
  const Settings& settings_;
  std::shared_ptr<ServerStats> stats_;
  SharedQueries* shared_queries_;
  std::shared_ptr<TlsConnections> connections_;
  /// Each holds a socket, so the oldest gives way to the next.
  std::array<std::weak_ptr<Try>, 256> abandoned_;
  size_t abandoned_count_ = 0;
};

}  // namespace rootwalk::upstream
