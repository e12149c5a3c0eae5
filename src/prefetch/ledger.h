#pragma once

#include <mutex>

#include "model/resolved.h"
#include "upstream/fading_map.h"

namespace rootwalk::prefetch {

/// What speculation may spend, for all workers. Each client has a balance of queries. It earns a share of
/// those that its own requests needed, and pays for each speculative walk that no request turns out to need.
class Ledger : Pinned {
 public:
  static constexpr double highest_balance = 500;
  /// What hearsay must leave of a balance, so that no client can spend what another needs.
  static constexpr double reserve = highest_balance / 2;
  static constexpr size_t most_running = 256;
  static constexpr size_t most_running_for_a_client = 96;

  /// A cache entry that could be renewed.
  struct Offer {
    dns::Question question;
    /// That a client needs the new entry.
    double chance = 0;
    /// How long that client would otherwise wait.
    Duration wait{};
    /// When the old entry expires.
    Instant needed_from;
    /// Only another client's visits speak for it.
    bool is_hearsay = false;
  };
  struct Totals {
    uint64_t walks = 0;
    uint64_t queries = 0;
    uint64_t used_walks = 0;
  };

  explicit Ledger(double share) : share_(share) {}

  /// A walk for one of the client's requests has ended.
  void note_demand(const IpAddress& client, size_t queries, const Outcome& outcome, Instant now);
  bool may_spend(const IpAddress& client, Instant now);
  /// Whether it is worth its price to this client. If so, `end` must follow.
  bool begin(const IpAddress& client, const Offer& offer, Instant now);
  /// For each query of a renewal, before it is sent. False if the balance does not allow it.
  bool pay(const dns::Question& question, Instant now);
  void end(const dns::Question& question, size_t queries, const Outcome& outcome, Instant now);
  /// A request has had this answer. True if it was the first to need one of the renewed entries.
  bool note_use(const dns::Question& question, const Resolved& resolved, Instant now);

  Totals totals() const;

 private:
  struct Account {
    double balance = 0;
    /// Walks in a row, of both kinds, that reached no server.
    uint8_t outages = 0;

    void add(double queries) { balance = std::min(balance + queries, highest_balance); }
    void note_ending(const Outcome& outcome);
    bool may_spend(double floor = 0) const;
    Duration price() const;
  };
  struct Renewal {
    IpAddress client;
    Instant needed_from;
    /// What it must leave of the client's balance.
    double floor = 0;
    Instant ended_at;
    /// Of one that has ended: until when its entry lasts, or else until when it is not tried again.
    Instant until;
    size_t queries = 0;
    bool has_failed = false;
    bool is_used = false;
  };

  bool use(const dns::Question& question, const Resolved& resolved, Instant now);
  void refund(const Renewal& renewal, double reward, Instant now);

  const double share_;
  mutable std::mutex mutex_;
  upstream::FadingMap<IpAddress, Account> accounts_{4096, 24h};
  // Both by cache key.
  std::map<Bytes, Renewal, std::less<>> running_;
  upstream::FadingMap<Bytes, Renewal> ended_{8192, 24h};
  Totals totals_;
};

}  // namespace rootwalk::prefetch
