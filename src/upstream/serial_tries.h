#pragma once

#include "upstream/request_queries.h"

namespace rootwalk::upstream {

/// How one request asks servers under the Sharif rules: one query at a time, the smallest address first, and
/// each try for its whole time. The first reply that can be used is believed.
class SerialTries {
 public:
  /// A server that was silent once gets one more, longer, try when no other is left.
  enum class Round : uint8_t { first, second };

  struct Choice {
    Endpoint server;
    std::string reason;
    /// Slow or failing, so that servers not yet looked up deserve a chance.
    bool is_poor = false;
  };

  explicit SerialTries(RequestQueries& queries) : queries_(queries), context_(queries.context()) {}

  /// The smallest address of `zone` that has not yet failed at this question.
  std::optional<Choice> choose(const Delegation& zone, const dns::Question& question, Round round) const;
  /// `depth` is for the trace: how many look-ups of a server's name this query is inside.
  Task<std::optional<ReplyKind>> ask(const Delegation& zone, Choice choice, const dns::Question& question,
                                     size_t depth);

 private:
  bool was_silent_once(const Endpoint& server) const { return std::ranges::count(silent_once_, server) > 0; }
  Duration wait_for(const Delegation& zone, const UpstreamQuery& query) const;
  Task<ClassifiedReply> try_once(const Delegation& zone, UpstreamQuery query, RequestQueries::Note note);

  RequestQueries& queries_;
  const Context& context_;
  std::vector<Endpoint> silent_once_;
};

}  // namespace rootwalk::upstream
