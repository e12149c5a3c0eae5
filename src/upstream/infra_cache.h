#pragma once

#include <mutex>

#include "base/semaphore.h"
#include "upstream/address_families.h"
#include "upstream/cookies.h"
#include "upstream/exchange.h"
#include "upstream/exploration_budget.h"
#include "upstream/fading_map.h"
#include "upstream/server_record.h"
#include "upstream/server_report.h"

namespace rootwalk::upstream {

/// Why a query went without EDNS to a server that was not known to need that.
enum class EdnsDoubt : uint8_t { none, after_silence, after_bad_reply, after_rejection };

/// What all workers have learned of servers: how fast they are, how they fail, and which are in backoff.
class InfraCache : Pinned {
 public:
  struct Permission {
    SendPermit permit;
    /// What to ask, if the permit starts a check.
    std::optional<dns::Question> check;
    /// Why the server may be put in backoff, and the first request that failed by that.
    Cause cause;
    trace::WalkId first_walk{};
  };

  explicit InfraCache(Duration timeout) : timers_(timeout) {}

  Cookies& cookies() { return cookies_; }
  ServerScore score(const Endpoint& server, const Delegation& zone, Instant now);
  Permission seek_permit(const Endpoint& server, const Delegation& zone, dns::Type type, Instant now);
  /// A place among the questions that wait on suspect servers, for as long as it is kept. Null if there are
  /// `limit` already.
  Semaphore::Ticket take_waiting_place(size_t limit) { return waiting_places_.take(limit); }
  /// When any server but a forwarder last replied.
  Instant last_reply_at() const { return last_reply_at_; }
  bool is_family_down(bool is_v4, Instant now);
  /// Whether a query may go to look for a faster server. If so, it is charged.
  bool spend_on_exploring(Duration worth);

  ServerReport report(const Endpoint& server, const Delegation& zone, Instant now);
  /// Those of them that have failed start afresh, as if they had never been asked.
  void forgive(const std::function<bool(const Endpoint&)>& is_meant, Instant now);

  /// A machine may wake in another network, so all is forgotten if it has slept since the last call.
  void note_time_asleep(Duration in_all);

  // What became of a query. They see every one that is sent, once.
  void note_sent(const UpstreamQuery& query, Instant now);
  void note_reply(const UpstreamQuery& query, Duration rtt, Instant now);
  void note_no_reply(const UpstreamQuery& query, NetError error, Instant now);
  void note_garbage(const Endpoint& server, Instant now);

  // What its reply meant.
  void note_usable(const UpstreamQuery& query, const dns::Name& zone, EdnsDoubt doubt, Instant now);
  void note_lack_of_authority(const Endpoint& server, const dns::Name& zone, Instant now);
  void note_failure(const UpstreamQuery& query, const Delegation& zone, const Cause& cause, Instant sent_at,
                    Instant now);
  void note_ignores_ns(const Endpoint& server, Instant now);

  // What a request has made of several tries, the first of them sent at `since`.
  /// They are overdue. If the server has replied to others meanwhile, it may be dropping this zone.
  void note_unanswered(const UpstreamQuery& query, const Delegation& zone, Instant since, Instant now);
  /// It has waited for them in vain.
  void note_given_up(const Endpoint& server, const dns::Name& zone, Instant since, Instant now);
  /// It has failed by this server, and its walk shows how.
  void note_walk(const Endpoint& server, const dns::Name& zone, trace::WalkId id, Instant now);

 private:
  using ZoneKey = std::pair<Endpoint, Bytes>;

  static constexpr size_t max_records = 20'000;
  static constexpr Duration memory_span = 15min;

  static RttEstimate first_guess() { return {100ms, 50ms}; }
  static ZoneKey key_of(const Endpoint& server, const dns::Name& zone);
  ZoneRecord* find_zone_record(const ServerRecord& record, const Endpoint& server, const dns::Name& zone,
                               Instant now);
  ZoneRecord& write_zone_record(const Endpoint& server, const dns::Name& zone, Instant now);
  void add_failure(const UpstreamQuery& query, const Delegation& zone, const Cause& cause, Instant sent_at,
                   Instant now);
  Duration limit_of(const ServerRecord& record) const;

  const Timers timers_;
  Semaphore waiting_places_;
  Cookies cookies_;
  std::atomic<Duration> time_asleep_{};
  std::atomic<Instant> last_reply_at_ = Instant::min();
  std::mutex mutex_;
  FadingMap<Endpoint, ServerRecord> servers_{max_records, memory_span};
  FadingMap<ZoneKey, ZoneRecord> zones_{max_records, memory_span};
  /// Of the first reply from each address: what to expect of the next new one on this network.
  RttEstimate first_contacts_ = first_guess();
  AddressFamilies families_;
  ExplorationBudget exploration_;
};

}  // namespace rootwalk::upstream
