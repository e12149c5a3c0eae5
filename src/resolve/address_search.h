#pragma once

#include "base/task_group.h"
#include "model/settings.h"

namespace rootwalk::resolve {

/// Adds those that are new, and says whether any were.
bool add_endpoints(NameServer& server, const std::vector<Endpoint>& found);

/// Looks up the addresses of a zone's servers, for as long as it is asked for more. The next look-up starts
/// when the last is overdue, so a name in a dead zone holds up no other.
class AddressSearch : Pinned {
 public:
  using Finder = std::function<Task<std::vector<Endpoint>>(const dns::Question&)>;

  /// What `find` gives is added to `zone`. It runs in `group`.
  AddressSearch(const Settings& settings, Delegation& zone, TaskGroup& group, Finder find)
      : settings_(settings), zone_(zone), group_(group), find_(std::move(find)) {}

  bool has_started() const { return has_started_; }
  /// Whether every look-up has been made, and has ended.
  bool is_exhausted() const { return has_started() && next_step_ == steps_.size() && running_.empty(); }
  /// When another look-up may start. Empty if none may until one ends.
  std::optional<Instant> next_start() const;
  const std::vector<dns::Question>& running() const { return running_; }

  /// Decides the order. Call it once, before the first `start_next`.
  void plan(bool prefers_ipv6);
  void start_next(Instant now);

 private:
  struct Step {
    size_t server;
    dns::Type type;
  };

  Task<> run(Step step);

  const Settings& settings_;
  Delegation& zone_;
  TaskGroup& group_;
  Finder find_;
  std::vector<Step> steps_;
  bool has_started_ = false;
  size_t next_step_ = 0;
  std::vector<dns::Question> running_;
  Instant overdue_at_ = Instant::min();
};

}  // namespace rootwalk::resolve
