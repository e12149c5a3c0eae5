#include "history/trouble.h"

#include <algorithm>
#include <map>

#include "trace/timing.h"
#include "trace/walk_report.h"

namespace rootwalk::history {
namespace {

/// What one walk showed of a zone or a server. It did well if `state` is empty.
struct Showing {
  std::optional<Trouble::State> state;
  std::string reason;
};

/// That of the server which was awaited the longest. Null if the time went elsewhere.
const dns::Name* slowest_zone_of(const WalkRecord& walk) {
  const std::string server = trace::share_time(walk.hops, walk.head.took()).front().server;
  const trace::Hop* longest = nullptr;
  for (const trace::Hop& hop : walk.hops) {
    if (hop.label() == server && (longest == nullptr || hop.time_awaited() > longest->time_awaited())) {
      longest = &hop;
    }
  }
  return longest != nullptr && longest->zone ? &*longest->zone : nullptr;
}

Showing showing_of_reply(const trace::Hop& hop) {
  if (trace::is_useless_reply(hop)) {
    return {Trouble::State::failing, hop.problem.empty() ? trace::summarise(hop) : hop.problem};
  }
  if (hop.rtt < slow_from) return {};
  return {Trouble::State::slow, "replied after " + trace::time_text(hop.rtt.value())};
}

/// Empty if it tells nothing: a truncated reply, or a try that was soon dropped since another had won.
std::optional<Showing> showing_of_server(const trace::Hop& hop) {
  if (hop.reply) return hop.reply->header.truncated ? std::nullopt : std::optional(showing_of_reply(hop));
  if (!hop.was_dropped) return {{Trouble::State::failing, hop.problem}};
  if (hop.waited_in_vain < slow_from / 2) return std::nullopt;
  return {{Trouble::State::slow, "had not replied after " + trace::time_text(hop.waited_in_vain.value())}};
}

/// It is shown the newest walk first, so the first word on a zone or a server is its state.
class Tally {
 public:
  explicit Tally(std::vector<FailingZones::Entry> failing) {
    std::ranges::sort(failing, std::greater(), &FailingZones::Entry::last_seen);
    for (auto& [zone, reason, question, last_seen, walks] : failing) {
      seen_.try_emplace({Bytes(zone.lowercased().wire()), ""});
      troubles_.push_back(
          {zone, "", Trouble::State::failing, std::move(reason), last_seen, question, walks, walks});
    }
  }

  void add(const WalkRecord& walk) {
    if (const dns::Name* slowest = walk.head.took() >= slow_from ? slowest_zone_of(walk) : nullptr) {
      note(walk, *slowest, "",
           {Trouble::State::slow, "took " + trace::describe_time(walk.hops, walk.head.took())});
    }
    // A server that was asked again, in another way, is judged by its best reply.
    for (const bool takes_useful : {true, false}) {
      for (const trace::Hop& hop : walk.hops) {
        if (takes_useful == (hop.reply && !trace::is_useless_reply(hop))) add(walk, hop, takes_useful);
      }
    }
  }

  std::vector<Trouble> take() {
    std::ranges::stable_sort(troubles_, {}, &Trouble::state);
    return std::move(troubles_);
  }

 private:
  struct Seen {
    /// Its place among the troubles, if it has one.
    std::optional<size_t> index;
    WalkId last_walk{};
  };

  void add(const WalkRecord& walk, const trace::Hop& hop, bool is_useful) {
    const std::optional<Showing> showing = showing_of_server(hop);
    if (!showing || !hop.zone || !hop.address) return;
    note(walk, *hop.zone, hop.port ? hop.label() : hop.address->to_string(), *showing);
    if (is_useful) note(walk, *hop.zone, "", {});
  }

  void note(const WalkRecord& walk, const dns::Name& zone, const std::string& server,
            const Showing& showing) {
    const auto [entry, is_new] = seen_.try_emplace({Bytes(zone.lowercased().wire()), server});
    Seen& seen = entry->second;
    if (is_new && showing.state) {
      seen.index = troubles_.size();
      troubles_.push_back(
          {zone, server, *showing.state, showing.reason, walk.head.ended_at, walk.head.question});
    }
    if (!seen.index || std::exchange(seen.last_walk, walk.head.id) == walk.head.id) return;
    ++troubles_[*seen.index].walks;
    troubles_[*seen.index].bad_walks += showing.state ? 1 : 0;
  }

  std::map<std::pair<Bytes, std::string>, Seen> seen_;
  std::vector<Trouble> troubles_;
};

}  // namespace

std::vector<Trouble> find_trouble(const WalkSnapshot& walks, std::vector<FailingZones::Entry> failing) {
  Tally tally(std::move(failing));
  for (const WalkSnapshot::Entry& entry : walks.entries()) {
    if (entry.head.ended_at >= walks.complete_since()) tally.add(entry.unpack());
  }
  return tally.take();
}

}  // namespace rootwalk::history
