#pragma once

#include "base/task_group.h"
#include "model/answer.h"
#include "model/delegation.h"

namespace rootwalk::resolve {

/// As many of its addresses as a server may have.
std::vector<Endpoint> endpoints_in(const Answer& answer, uint16_t port);
/// Adds those that are new, and says whether any were.
bool add_endpoints(NameServer& server, const std::vector<Endpoint>& found);

/// Whether the look-up of a server's name may end at a referral that has glue for it.
enum class Glue : uint8_t { will_do, is_not_enough };

struct SearchStep {
  /// Which of the zone's servers to look up.
  size_t server;
  dns::Type type;
  Glue glue;
};

/// For each type, the servers without an address and then those with one, as glue may be out of date.
std::vector<SearchStep> plan_search(const Delegation& zone, const std::vector<dns::Type>& types);

/// Looks up the addresses of a zone's servers, for as long as it is asked for more. The next look-up starts
/// when the last is overdue, so a name in a dead zone holds up no other.
class AddressSearch : Pinned {
 public:
  using Finder = std::function<Task<std::vector<Endpoint>>(const dns::Question&, Glue)>;

  /// What `find` gives is added to `zone`. It runs in `group`.
  AddressSearch(Delegation& zone, TaskGroup& group, Finder find)
      : zone_(zone), group_(group), find_(std::move(find)) {}

  bool has_started() const { return has_started_; }
  /// Whether every look-up has been made, and has ended.
  bool is_exhausted() const { return has_started_ && next_step_ == steps_.size() && running_.empty(); }
  const std::vector<dns::Question>& running() const { return running_; }

  /// Call it once, before the first `go_on`. A look-up is overdue after `pause`.
  void start(const std::vector<dns::Type>& types, Duration pause);
  /// Starts the next look-up if it is due. Returns when to call again, unless one ends before.
  Instant go_on(Instant now);

 private:
  Task<> run(SearchStep step);

  Delegation& zone_;
  TaskGroup& group_;
  Finder find_;
  std::vector<SearchStep> steps_;
  size_t next_step_ = 0;
  bool has_started_ = false;
  Duration pause_{};
  std::vector<dns::Question> running_;
  Instant overdue_at_ = Instant::min();
};

}  // namespace rootwalk::resolve
