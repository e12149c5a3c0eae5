#pragma once

#include "model/delegation.h"
#include "model/failure.h"

namespace rootwalk::upstream {

/// How servers have failed one request, so that none is asked in vain by any of its look-ups.
class FailedTries {
 public:
  struct Entry {
    Endpoint server;
    dns::Question question;
    Cause cause;
    std::optional<Cause> over_tcp;
    Failure::Persistence persistence = Failure::Persistence::lasting;
    /// No reply at all says that other questions would fare no better.
    bool bars_all_questions = false;
    /// It was not asked, since it has been backed off from after the failure of that walk.
    bool is_cached = false;
    trace::WalkId first_walk{};
  };

  bool is_empty() const { return entries_.empty(); }
  bool bars(const Endpoint& server, const dns::Question& question) const;
  /// Null if the server has not failed.
  const Entry* last_of(const Endpoint& server) const;
  /// Whether it failed this request itself, and not only by being backed off from.
  bool was_tried(const Endpoint& server) const;

  void add(Entry failed) { entries_.push_back(std::move(failed)); }

 private:
  std::vector<Entry> entries_;
};

}  // namespace rootwalk::upstream
