#pragma once

#include "model/limits.h"
#include "trace/walk.h"
#include "upstream/classify.h"
#include "upstream/exchange.h"
#include "upstream/server_stats.h"
#include "upstream/shared_queries.h"

namespace rootwalk::upstream {

/// One request's dealings with servers: whom to ask next, the fallbacks to plain DNS and to TCP, what
/// each server did wrong, and the budget.
class Upstream {
 public:
  struct Choice {
    Endpoint server;
    std::string reason;
    /// Slow or failing, so that servers not yet looked up deserve a chance.
    bool is_poor = false;
  };

  /// A server that was silent once gets one more, longer, try when no other is left.
  enum class Round : uint8_t { first, second };

  Upstream(Runtime& runtime, const Settings& settings, ServerStats& stats, SharedQueries* exchanges,
           trace::Walk& walk, Instant deadline)
      : runtime_(runtime),
        settings_(settings),
        stats_(stats),
        exchanges_(exchanges),
        walk_(walk),
        deadline_(deadline) {}

  /// Requests for this question are joined already, so its queries need not be.
  void set_client_question(const dns::Question& question) { client_question_ = question; }
  /// The type of a minimised query: NS, which shows a cut, unless the zone's servers ignore it.
  dns::Type probe_type(const Delegation& zone) const;

  /// The best server of `zone` that has not yet failed at this question.
  std::optional<Choice> choose(const Delegation& zone, const dns::Question& question, Round round) const;
  Task<std::optional<ReplyKind>> consult(const Delegation& zone, Choice choice, const dns::Question& question,
                                         size_t depth);

  /// Set once the request may send no more.
  std::optional<std::string> exhaustion() const;
  bool lacked_sockets() const { return lacked_sockets_; }
  /// What went wrong with each address of `zone`.
  std::vector<std::string> complaints(const Delegation& zone) const;

 private:
  /// How a server failed. Without a question, it holds for all of them.
  struct Mishap {
    Endpoint server;
    std::optional<dns::Question> question;
    std::string problem;
    bool may_retry = false;
    dns::Type asked_for = dns::Type::a;
  };

  /// One query and what it brought.
  struct Attempt {
    Result<ReplyKind> kind;
    std::optional<NetError> net_error;
    bool rejects_edns = false;
    bool needs_tcp = false;
  };

  bool may_contact(const Delegation& zone, const IpAddress& address) const;
  bool is_eligible(const Endpoint& server, const dns::Question& question, Round round) const;
  bool was_silent(const Endpoint& server) const;
  std::string reason_for(const Endpoint& server, size_t candidates, Round round) const;
  Task<Attempt> attempt(const Delegation& zone, UpstreamQuery query, std::string reason, size_t depth);
  Duration patience_for(const Delegation& zone, const UpstreamQuery& query) const;
  Task<Reply> send(const UpstreamQuery& query);
  void forgive_silence(const Endpoint& server, const dns::Question& answered);
  Attempt judge(const Reply& reply, const UpstreamQuery& query, const Delegation& zone) const;
  void note_failure(const Endpoint& server, const dns::Question& question, const Attempt& failed);

  Runtime& runtime_;
  const Settings& settings_;
  ServerStats& stats_;
  SharedQueries* exchanges_;
  dns::Question client_question_;
  trace::Walk& walk_;
  Instant deadline_;
  size_t queries_ = 0;
  bool is_stopping_ = false;
  bool lacked_sockets_ = false;
  std::vector<Mishap> mishaps_;
};

}  // namespace rootwalk::upstream
