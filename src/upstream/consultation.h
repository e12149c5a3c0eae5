#pragma once

#include "upstream/candidates.h"
#include "upstream/pace.h"
#include "upstream/upstream.h"

namespace rootwalk::upstream {

/// One question to the servers of one zone: whom to ask when, and which reply to take. It never waits. Its
/// owner calls `advance` at each `next_event`, and whenever the wakeup is signalled.
class Consultation : Pinned {
 public:
  struct Terms {
    /// How many look-ups of a server's name it is inside.
    size_t depth = 0;
    /// It only looks for a cut, with type NS, so type A will do too.
    bool is_minimised = false;
    /// How long a silent address is awaited.
    Duration patience{};
    /// Whether an address that stays silent may get the request's next question.
    bool forgives_silence = false;
  };

  struct Conclusion {
    /// Empty if no server was of any use.
    std::optional<ReplyKind> reply;
    /// The type that it answers.
    dns::Type type = dns::Type::a;
    /// Of a failure: servers answered with errors, and none was silent.
    bool was_rejected = false;
  };

  Consultation(Upstream& upstream, const Delegation& zone, const dns::Question& question, const Terms& terms,
               TimedWakeup& wakeup);
  ~Consultation();

  /// Takes in the addresses that the zone has gained.
  void add_new_addresses();
  /// Reads the replies that have come, and sends what is due. `expects_addresses` says whether the zone may
  /// still gain some.
  void advance(bool expects_addresses);

  bool is_decided() const;
  /// Whether the request has run out of time, or the runtime stops.
  bool is_over() const { return upstream_.is_over(now_); }
  /// Whether no promising address is being asked, or left to ask.
  bool wants_addresses() const;
  /// Empty if there is nothing left to wait for.
  std::optional<Instant> next_event() const;
  /// It has a doubtful reply, and no other server is expected to do better.
  bool has_enough_opinions() const { return last_resort_ && last_resort_->opinions_wanted == 0; }
  /// Null if no sound reply came.
  const Candidate* winner() const { return winner_ ? &candidates_[*winner_] : nullptr; }

  /// Call it once, last. If the look-up was cancelled, no server is blamed.
  Conclusion conclude(bool is_cancelled);

 private:
  struct Flight {
    std::shared_ptr<Try> attempt;
    size_t candidate = 0;
    Form form;
    Upstream::Note note;
    /// No other address is asked until it is overdue.
    bool holds_others_back = false;
    /// False once a later try has had a reply.
    bool is_awaited = true;
  };

  // In consultation_sending.cpp.
  bool send_next();
  Candidate* most_urgent();
  std::optional<Instant> due_at(const Candidate& candidate) const;
  Instant others_wait_until(bool counts_unsound = true) const;
  bool take_turn(Candidate& candidate);
  void ask_first_time(Candidate& candidate, std::string reason, bool holds_others_back);
  bool race_a_rival();
  void send(Candidate& candidate, Form form, std::string reason, bool holds_others_back);

  void collect_endings();
  void take_ending(Flight flight);
  void note_fault(const Flight& flight, const Try::Ending& ending);
  void keep_as_last_resort(Reading& reading, dns::Type type);
  bool wants_opinion_of(const Candidate& candidate) const;
  bool is_awaited(const Candidate& candidate) const;
  Instant give_up_at(const Candidate& candidate) const;
  void refresh_overdue_standings();
  void note_failures(bool has_failed);

  Upstream& upstream_;
  const Context& context_;
  const Delegation& zone_;
  const dns::Question& question_;
  Terms terms_;
  TimedWakeup& wakeup_;
  Pace pace_;
  Instant now_;
  Candidates candidates_;
  std::vector<Flight> flights_;
  size_t asked_count_ = 0;
  std::optional<size_t> winner_;
  bool expects_addresses_ = false;
  bool has_raced_ = false;
  std::optional<Conclusion> result_;

  /// The best doubtful reply so far.
  struct LastResort {
    Conclusion conclusion;
    /// How many more addresses are asked for a better one, and until when.
    size_t opinions_wanted = 0;
    Instant settles_at;
  };
  std::optional<LastResort> last_resort_;
};

}  // namespace rootwalk::upstream
