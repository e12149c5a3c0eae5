#pragma once

#include "model/delegation.h"
#include "model/failure.h"

namespace rootwalk::upstream {

/// A server that was silent once gets one more, longer, try when no other is left.
enum class Round : uint8_t { first, second };

/// How servers have failed one request, so that none is asked in vain by any of its look-ups.
class FailedTries {
 public:
  struct Try {
    Endpoint server;
    dns::Question question;
    Cause cause;
    std::optional<Cause> over_tcp;
    bool may_retry = false;

    /// No reply at all says that other questions would fare no better.
    bool holds_for_all_questions() const {
      return cause.kind == Cause::Kind::network || cause.kind == Cause::Kind::garbage;
    }
  };

  bool is_empty() const { return tries_.empty(); }
  bool is_eligible(const Endpoint& server, const dns::Question& question, Round round) const;
  /// The try that timed out, if the server has one more. Otherwise null.
  const Try* silence_of(const Endpoint& server) const;
  /// Null if the server has not failed.
  const Try* last_of(const Endpoint& server) const;

  void add(Try failed) { tries_.push_back(std::move(failed)); }
  void forgive_silence(const Endpoint& server);

 private:
  std::vector<Try> tries_;
};

}  // namespace rootwalk::upstream
