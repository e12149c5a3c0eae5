#pragma once

#include "upstream/candidates.h"
#include "upstream/last_resort.h"
#include "upstream/pace.h"

namespace rootwalk::upstream {

/// One question to the servers of one zone: whom to ask when, and which reply to take. It never waits. Its
/// owner calls `advance` at each `next_event`, and whenever the wakeup is signalled.
///
/// An address is first unasked. Before each try it must get a permit, and is blocked for a while if it does
/// not. Once asked it is awaited, and asked again as its `Retries` say, until it replies or is given up.
class ZoneQuery : Pinned {
 public:
  struct Terms {
    /// How many look-ups of a server's name it is inside.
    size_t depth = 0;
    /// It only looks for a cut, with type NS, so type A will do too.
    bool is_minimised = false;
    /// Silence is not waited out, since the full name can be asked instead.
    bool is_dispensable = false;
    /// How long the zone has been silent already, to a question that was dispensed with.
    Duration waited{};
    /// It is part of fetching the chain of trust.
    bool is_for_trust = false;
    /// A forwarder has given bogus data, so now it is to validate, and look for better.
    bool lets_forwarder_check = false;
    /// It asks a parent for the glue that its referral lacked, so another such referral is the last word.
    bool seeks_glue = false;
  };

  ZoneQuery(RequestQueries& queries, const Delegation& zone, const dns::Question& question,
            const Terms& terms, TimedWakeup& wakeup);
  ~ZoneQuery();

  /// Takes in the addresses that the zone has gained.
  void add_new_addresses();
  /// Reads the replies that have come, and sends what is due.
  void advance();

  bool is_decided() const { return winner_ || now_ >= last_resort_.settles_at(); }
  /// Whether the request has run out of time, or the runtime stops.
  bool is_over() const { return queries_.is_over(now_); }
  /// Whether another address would be asked at all.
  bool takes_addresses() const { return last_resort_.wants_more() && !queries_.exhaustion(now_); }
  /// Whether it would be asked now: no promising address is being asked, or left to ask.
  bool wants_addresses() const;
  /// Whether any address may still give a reply.
  bool has_hope() const;
  /// When the clock next calls for `advance`.
  Instant next_event() const;
  /// Null if no sound reply came.
  const Candidate* winner() const { return winner_ ? &candidates_[*winner_] : nullptr; }

  /// Call it once, last. If the look-up was cancelled, no server is blamed.
  Conclusion conclude(bool is_cancelled);

 private:
  struct PendingTry {
    std::shared_ptr<Try> attempt;
    size_t candidate = 0;
    QueryForm form;
    RequestQueries::Note note;
    /// No new address is asked until it is overdue.
    bool delays_next_address = false;
    /// False once a later try has had a reply.
    bool is_awaited = true;
  };

  bool send_next();
  Candidate* most_urgent();
  std::optional<Instant> due_at(const Candidate& candidate) const;
  Instant next_address_at() const;
  bool seek_permit(Candidate& candidate);
  void block(Candidate& candidate, const SendPermit& permit) const;
  void ask_first_time(Candidate& candidate, std::string reason, bool delays_next_address);
  void ask_again(Candidate& candidate);
  bool race_a_rival();
  void send(Candidate& candidate, QueryForm form, std::string reason, bool delays_next_address);
  UpstreamQuery query_for(const Candidate& candidate, const QueryForm& form) const;

  void collect_endings();
  void take_ending(PendingTry pending);
  void note_fault(const PendingTry& pending, const Try::Ending& ending);
  void drop_oldest_try();
  bool is_awaited(const Candidate& candidate) const;
  size_t count_awaited() const;
  Instant patience_ends_at(const Candidate& candidate) const;
  Instant give_up_at(const Candidate& candidate) const;
  void refresh_overdue_scores();
  void note_failure_of(const Candidate& candidate);

  RequestQueries& queries_;
  InfraCache& infra_;
  const Delegation& zone_;
  const dns::Question& question_;
  Terms terms_;
  TimedWakeup& wakeup_;
  Timers timers_;
  Pace pace_;
  Instant now_;
  Candidates candidates_;
  /// An address is no candidate, since it has already failed this request.
  bool has_barred_any_ = false;
  std::vector<PendingTry> pending_;
  bool may_race_ = true;
  /// Held while it waits on a suspect server.
  Semaphore::Ticket waiting_place_;
  /// Empty in a resolver that serves a single request.
  std::optional<ZoneLoad::Entry> load_;
  std::optional<size_t> winner_;
  Conclusion result_;
  LastResort last_resort_;
};

}  // namespace rootwalk::upstream
