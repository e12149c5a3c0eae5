#pragma once

#include "model/budget.h"
#include "trace/hop_order.h"
#include "trace/reply_allowance.h"
#include "upstream/failed_tries.h"
#include "upstream/sender.h"

namespace rootwalk::upstream {

/// What asking servers draws on. It outlives a request.
struct Context {
  Runtime& runtime;
  const Settings& settings;
  Sender& sender;
  /// If set, it sees each usable reply, scrubbed.
  std::function<void(const dns::Message&)> on_reply;
  /// If set, it hears of each zone where an address has left two tries unanswered.
  std::function<void(const dns::Name&)> on_stall;
};

/// What a zone's servers made of one question.
struct Conclusion {
  /// Empty if none was of any use.
  std::optional<ReplyKind> reply;
  /// The type that it answers.
  dns::Type type = dns::Type::a;
  /// It is doubtful, and a server that might have done better was silent.
  bool is_unconfirmed = false;
  /// Who gave the reply.
  Endpoint server;
  /// That server's usual one.
  Duration rtt{};
};

/// One request's dealings with servers: what it may still send, the trace of what it sent, and what each
/// server did wrong. Any number of the request's look-ups may use it at once.
class RequestQueries {
 public:
  /// What the trace says of a try, beside its result.
  struct Note {
    size_t place = 0;
    /// How many look-ups of a server's name it is inside.
    size_t depth = 0;
    std::string reason;
    trace::Race race = trace::Race::none;
    bool is_for_trust = false;
  };

  RequestQueries(const Context& context, Budget& budget, trace::Walk& walk)
      : context_(context), budget_(budget), hops_(walk), walk_id_(walk.id) {}

  const Context& context() const { return context_; }
  Instant deadline() const { return budget_.deadline(); }
  Budget& budget() const { return budget_; }
  FailedTries& failed() { return failed_; }
  trace::WalkId walk_id() const { return walk_id_; }

  /// Requests for this question are joined already, so its first queries need not be, unless a speculative
  /// walk runs.
  void set_client_question(const dns::Question& question) { client_question_ = question; }
  /// Then every query with EDNS has DO, since a zone is known to be unsigned only once it has been asked.
  void want_signatures() { wants_signatures_ = true; }
  bool wants_signatures() const { return wants_signatures_; }
  /// Why the address must never be asked as a server of the zone, if it must not.
  std::optional<Cause::Kind> objection_to(const Delegation& zone, const IpAddress& address) const;

  /// Gives its place in the trace, or the limit that kept it from being sent. `load` may be null.
  Result<size_t, Cause::Kind> send(const std::shared_ptr<Try>& attempt, ZoneLoad::Entry* load = nullptr);
  /// Puts a try in the trace, and takes its reply. If it has not ended, `unanswered` says why.
  void record(Try& attempt, Note note, const Cause& unanswered = {});

  /// Notes in the trace that validation has rejected the server's last reply to this question.
  void reject(const Endpoint& server, const dns::Question& question, const Failure& why);

  void note_stopping() { is_stopping_ = true; }
  /// Set once the request may send no more.
  std::optional<Failure::Kind> exhaustion(Instant now) const;
  /// Whether even the tries in flight are no longer awaited.
  bool is_over(Instant now) const { return is_stopping_ || now >= deadline(); }
  /// Whether the zone failed by its servers' own errors, so that neither loss nor routing explains it.
  bool has_rejected(const Delegation& zone) const;
  /// What went wrong with each address of `zone`.
  Failure failure_of(const Delegation& zone) const;

 private:
  void note_load(const dns::Name& zone, Failure::Kind kind);

  const Context& context_;
  Budget& budget_;
  trace::HopOrder hops_;
  trace::ReplyAllowance allowance_;
  trace::WalkId walk_id_;
  std::optional<Instant> first_sent_at_;
  std::optional<dns::Question> client_question_;
  Instant first_tries_end_at_ = Instant::max();
  FailedTries failed_;
  bool wants_signatures_ = false;
  bool is_stopping_ = false;
  /// The zones where our own load has kept a query from being sent.
  std::vector<std::pair<dns::Name, Failure::Kind>> held_back_;
};

}  // namespace rootwalk::upstream
