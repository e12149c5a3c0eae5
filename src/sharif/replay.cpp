#include "sharif/replay.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "sharif/obstacle.h"
#include "sharif/walk_rules.h"

namespace rootwalk::sharif {
namespace {

using trace::Hop;

bool is_same_server(const Candidate& candidate, const Hop& hop) {
  if (const auto* address = std::get_if<IpAddress>(&candidate)) return hop.address == *address;
  const auto name = dns::Name::parse(hop.server);
  return name && *name == std::get<dns::Name>(candidate);
}

bool is_truncated_over_udp(const Hop& hop) {
  return hop.reply && hop.reply->header.truncated && hop.transport == Transport::udp;
}

class Replay {
 public:
  Replay(Audit& audit, const Goal& goal, bool is_lenient)
      : audit_(audit), hops_(audit.report.hops), rules_(goal, server_of(hops_.front()), is_lenient) {}

  void run() {
    for (size_t index = 0; index < hops_.size() && !hops_[index].is_cut_short; ++index) {
      Hop& hop = hops_[index];
      if (index == 0) {
        hop.choice = "the root";
      } else if (!is_second_try(hop, hops_[index - 1])) {
        judge_choice(hop);
      }
      if (rules_.is_lenient() && hop.question && *hop.question != rules_.question()) {
        wrong(hop, "with another question");
      }
      asked_.insert(to_lower(hop.server));
      absorb(hop);
    }
    if (!hops_.back().is_cut_short) conclude(hops_.back());
  }

 private:
  void note(const Hop& hop, std::string message) { audit_.notes.push_back({hop.line, std::move(message)}); }

  void wrong(Hop& hop, std::string_view but) {
    hop.choice = fmt::format("against the rules: {}", but);
    audit_.faults.push_back({hop.line, fmt::format("asked {}, but {}", hop.server, but)});
  }

  /// A reply brings a new step, unless it was truncated to nothing. That counts as silence.
  void absorb(const Hop& hop) {
    const dns::Question asked = rules_.question();
    has_given_way_ = !hop.reply || (is_truncated_over_udp(hop) && rules_.needs_tcp(*hop.reply));
    if (!has_given_way_) step_ = rules_.apply(server_of(hop), *hop.reply);
    if (!hop.reply) rules_.note_silence();
    if (rules_.question() != asked) asked_.clear();
    next_ = has_given_way_ ? taken_ + 1 : 0;
  }

  bool is_second_try(Hop& hop, const Hop& before) const {
    if (hop.server != before.server || (before.reply && !is_truncated_over_udp(before))) return false;
    hop.transport = before.reply ? Transport::tcp : before.transport;
    hop.choice = before.reply ? "again over TCP: the reply was truncated" : "again: it did not reply";
    return true;
  }

  bool was_asked(const Candidate& candidate) const { return asked_.contains(to_lower(to_string(candidate))); }
  bool goes_by_name() const { return std::holds_alternative<dns::Name>(step_.candidates.front()); }

  std::string right_choice() const {
    const std::string_view smallest = next_ == 0 ? "the smallest address" : "the next smallest address";
    const std::string_view first =
        next_ == 0 ? "the first name in dictionary order" : "the next name in dictionary order";
    return fmt::format("{} was {}", goes_by_name() ? first : smallest, to_string(step_.candidates[next_]));
  }

  void judge_choice(Hop& hop) {
    const std::vector<Candidate>& candidates = step_.candidates;
    if (step_.answer) return wrong(hop, "the answer was already found: " + trace::shown(*step_.answer));
    const auto found =
        std::ranges::find_if(candidates, [&](const Candidate& each) { return is_same_server(each, hop); });
    taken_ = found != candidates.end() ? static_cast<size_t>(found - candidates.begin()) : next_;
    if (taken_ >= candidates.size()) {
      return wrong(hop, "no server was left to ask, so the request was to be refused");
    }

    hop.choice = explain_choice(step_, taken_);
    has_gone_by_name_ |= goes_by_name();
    if (found == candidates.end()) {
      if (!goes_by_name() || !hop.address) return wrong(hop, right_choice());
      return note(hop, fmt::format("asked {}, which is right if that is the address of {}", hop.server,
                                   to_string(candidates[taken_])));
    }
    if (taken_ != next_) judge_order(hop);
    if (taken_ == next_ && was_asked(*found)) note(hop, fmt::format("{} is asked a second time", hop.server));
  }

  void judge_order(Hop& hop) {
    if (goes_by_name() && taken_ > next_) {
      note(hop, fmt::format("asked {}, but {}; that is right only if it has no address", hop.server,
                            right_choice()));
    } else if (has_given_way_) {
      note(hop, fmt::format("asked {} out of order, after a server that gave no usable reply", hop.server));
    } else {
      wrong(hop, right_choice());
    }
  }

  /// Why a walk may rightly end before its next server, though a trace cannot show it.
  std::optional<std::string_view> excuse_for_ending() const {
    constexpr size_t many_hops = 5;
    if (goes_by_name()) return "no name had an address, or its address was already asked";
    if (has_gone_by_name_) {
      return "that is the address of a name that was already asked, or time ran out";
    }
    if (hops_.size() >= many_hops || std::ranges::any_of(hops_, [](const Hop& hop) { return !hop.reply; })) {
      return "it ran out of time or hops";
    }
    return std::nullopt;
  }

  void conclude(const Hop& last) {
    std::string& why = audit_.report.explanation;
    if (step_.answer) {
      audit_.report.answer = {*step_.answer};
    } else if (has_given_way_) {
      why = last.reply
                ? fmt::format(
                      "the walk ends with a truncated reply from {}, which is not asked again over TCP.",
                      last.server)
                : fmt::format("the walk ends with no reply from {}.", last.server);
      note(last, why.substr(0, why.size() - 1));
    } else if (step_.candidates.empty()) {
      why = fmt::format("{} {}.", last.server, rules_.dead_end());
    } else {
      conclude_early(last, step_.candidates.front());
    }
    if (step_.answer || rules_.is_lenient()) return;
    const auto reason = explain_obstacle(rules_.goal(), hops_, why.substr(0, why.size() - 1));
    if (reason) why = *reason + ".";
  }

  void conclude_early(const Hop& last, const Candidate& candidate) {
    std::string& why = audit_.report.explanation;
    const std::string next = to_string(candidate);
    if (was_asked(candidate)) {
      why = fmt::format("the next server, {}, was already asked.", next);
    } else if (const auto excuse = excuse_for_ending()) {
      note(last, fmt::format("the walk ends before asking {}, which is right only if {}", next, *excuse));
      why = audit_.notes.back().message + ".";
    } else {
      why = fmt::format("the walk ends too early, before asking {}.", next);
      audit_.faults.push_back(
          {last.line, fmt::format("the walk ends after this hop, but {} was to be asked next", next)});
    }
  }

  Audit& audit_;
  std::vector<Hop>& hops_;
  WalkRules rules_;
  std::set<std::string> asked_;
  NextStep step_;
  /// Among the step's candidates: the one that is due, and the one that the last hop asked.
  size_t next_ = 0;
  size_t taken_ = 0;
  /// Whether the last hop left the step as it was.
  bool has_given_way_ = false;
  bool has_gone_by_name_ = false;
};

}  // namespace

void replay(Audit& audit, const Goal& goal) { Replay(audit, goal, false).run(); }

void replay_leniently(Audit& audit, const Goal& goal) { Replay(audit, goal, true).run(); }

}  // namespace rootwalk::sharif
