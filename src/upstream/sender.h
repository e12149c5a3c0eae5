#pragma once

#include <array>

#include "base/quota.h"
#include "base/timed_wakeup.h"
#include "upstream/classify.h"
#include "upstream/infra_cache.h"
#include "upstream/shared_queries.h"
#include "upstream/zone_load.h"

namespace rootwalk::upstream {

/// What the senders of all workers have in flight.
struct InFlight {
  /// Linux has some 28,000 ports to send from.
  static constexpr size_t most_sockets = 16'384;

  SharedQueries queries;
  ZoneLoad zones;
  Quota sockets{most_sockets, 7};
  std::atomic<size_t> speculative_walks = 0;
};

/// One query, shared by the request that wants it and the task that listens for its reply.
struct Try : Pinned {
  struct Ending {
    Reply reply;
    ClassifiedReply classified;
    Instant at;
  };

  Try(UpstreamQuery what, const Delegation& whose, Instant now)
      : query(std::move(what)),
        zone{.zone = whose.zone,
             .source = whose.source,
             .is_signed = whose.is_signed,
             .is_encrypted = whose.is_encrypted},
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
  Quota::Ticket socket;
};

/// Sends one worker's tries, reads their replies, and tells `InfraCache` of both.
class Sender : Pinned {
 public:
  /// Without `in_flight` it serves a single request, and nothing that it starts outlives that.
  Sender(Runtime& runtime, const Settings& settings, std::shared_ptr<InfraCache> infra,
         InFlight* in_flight = nullptr)
      : runtime_(runtime),
        settings_(settings),
        infra_(std::move(infra)),
        in_flight_(in_flight),
        connections_(
            std::make_shared<Connections>(runtime, settings.tls, settings.timeout, in_flight != nullptr)) {}

  InfraCache& infra() const { return *infra_; }
  /// Null if it serves a single request.
  InFlight* in_flight() const { return in_flight_; }

  void send(const std::shared_ptr<Try>& attempt) { runtime_.spawn(listen(attempt)); }
  /// The request no longer waits. The try listens on, since a late reply still tells of the server.
  void abandon(const std::shared_ptr<Try>& attempt);
  /// Asks whether the server may be asked now. If it is newly suspect, that starts its check.
  InfraCache::Permission seek_permit(const Endpoint& server,
                                     const std::shared_ptr<const Encryption>& encryption,
                                     const Delegation& zone, dns::Type type);

 private:
  bool is_long_lived() const { return in_flight_ != nullptr; }
  Task<Reply> exchange(const Try& attempt);
  Task<> listen(std::shared_ptr<Try> attempt);
  Task<> check(Endpoint server, std::shared_ptr<const Encryption> encryption, Delegation zone,
               dns::Question question);
  void note_meaning(const Try& attempt);

  Runtime& runtime_;
  const Settings& settings_;
  std::shared_ptr<InfraCache> infra_;
  InFlight* in_flight_;
  std::shared_ptr<Connections> connections_;
  /// Each holds a socket, so the oldest gives way to the next.
  std::array<std::weak_ptr<Try>, 256> abandoned_;
  size_t abandoned_count_ = 0;
};

}  // namespace rootwalk::upstream
