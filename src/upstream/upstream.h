#pragma once

#include "model/budget.h"
#include "trace/walk.h"
#include "upstream/classify.h"
#include "upstream/failed_tries.h"
#include "upstream/server_stats.h"
#include "upstream/shared_queries.h"

namespace rootwalk::upstream {

/// What asking servers draws on. It outlives a request.
struct Context {
  Runtime& runtime;
  const Settings& settings;
  ServerStats& stats;
  /// Null if every query is sent on its own.
  SharedQueries* shared_queries = nullptr;
  /// If set, it sees each usable reply, scrubbed.
  std::function<void(const dns::Message&)> on_reply;
};

/// One request's dealings with servers: whom to ask next, the fallbacks to plain DNS and to TCP, and what
/// each server did wrong. Any number of the request's look-ups may use it at once.
class Upstream {
 public:
  struct Choice {
    Endpoint server;
    std::string reason;
    /// Slow or failing, so that servers not yet looked up deserve a chance.
    bool is_poor = false;
  };

  Upstream(const Context& context, Budget& budget, trace::Walk& walk)
      : context_(context),
        runtime_(context.runtime),
        settings_(context.settings),
        stats_(context.stats),
        budget_(budget),
        walk_(walk) {}

  /// Requests for this question are joined already, so its queries need not be.
  void set_client_question(const dns::Question& question) { client_question_ = question; }
  /// The type of a minimised query: NS, which shows a cut, unless the zone's servers ignore it.
  dns::Type probe_type(const Delegation& zone) const;

  /// The best server of `zone` that has not yet failed at this question.
  std::optional<Choice> choose(const Delegation& zone, const dns::Question& question, Round round) const;
  /// `depth` is for the trace: how many look-ups of a server's name this query is inside.
  Task<std::optional<ReplyKind>> consult(const Delegation& zone, Choice choice, const dns::Question& question,
                                         size_t depth);

  /// Set once the request may send no more.
  std::optional<Failure::Kind> exhaustion() const;
  /// What went wrong with each address of `zone`.
  Failure failure_of(const Delegation& zone) const;

 private:
  /// One query and what it brought.
  struct Attempt {
    Result<ReplyKind, Cause> result;
    bool rejects_edns = false;
    bool needs_tcp = false;
  };

  bool may_contact(const Delegation& zone, const IpAddress& address) const;
  std::string reason_for(const Endpoint& server, size_t candidates, Round round) const;
  Task<Attempt> attempt(const Delegation& zone, UpstreamQuery query, std::string reason, size_t depth);
  Duration patience_for(const Delegation& zone, const UpstreamQuery& query) const;
  Task<Reply> send(const UpstreamQuery& query);
  Attempt judge(const Reply& reply, const UpstreamQuery& query, const Delegation& zone) const;
  void note_success(const Endpoint& server, const dns::Question& answered);
  void note_failure(FailedTries::Try failed, bool was_first_try);

  const Context& context_;
  Runtime& runtime_;
  const Settings& settings_;
  ServerStats& stats_;
  Budget& budget_;
  trace::Walk& walk_;
  std::optional<dns::Question> client_question_;
  FailedTries failed_;
  bool is_stopping_ = false;
  bool lacked_sockets_ = false;
};

}  // namespace rootwalk::upstream
