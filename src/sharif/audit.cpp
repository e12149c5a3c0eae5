#include "sharif/audit.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/presentation.h"
#include "sharif/rules.h"

namespace rootwalk::sharif {
namespace {

using trace::Hop;

bool is_same_server(const Candidate& candidate, const Hop& hop) {
  if (const auto* address = std::get_if<IpAddress>(&candidate)) return hop.address == *address;
  const auto name = dns::Name::parse(hop.server);
  return name && *name == std::get<dns::Name>(candidate);
}

/// Replays a walk by the Sharif rules.
class SharifAudit {
 public:
  SharifAudit(Audit& audit, Goal goal) : audit_(audit), hops_(audit.report.hops), goal_(std::move(goal)) {}

  void run() {
    for (size_t index = 0; index < hops_.size(); ++index) {
      Hop& hop = hops_[index];
      if (index == 0) {
        hop.choice = "the root";
        if (!hop.address) fault(hop, "the walk starts at a name, not at the root's address");
      } else {
        judge_choice(index);
      }
      check_question(hop);
      servers_asked_ += hop.transport == Transport::udp ? 1 : 0;
      if (hop.transport == Transport::udp && servers_asked_ == max_hops + 1) {
        fault(hop, "the walk goes on past 32 hops");
      }
      absorb(hop);
    }
    conclude(hops_.back());
  }

 private:
  void fault(const Hop& hop, std::string message) { audit_.faults.push_back({hop.line, std::move(message)}); }

  void check_question(const Hop& hop) {
    if (hop.reply && !hop.reply->header.is_response) {
      fault(hop, "this packet is not a response, so it was not to be traced");
    }
    if (hop.reply && (hop.reply->header.recursion_desired || hop.reply->header.opcode != 0)) {
      fault(hop, "the reply echoes 'recursion desired' or an opcode, but a query has all flags 0");
    }
    const dns::Question right{goal_.name, dns::Type::any};
    if (!hop.question || *hop.question == right) return;
    fault(
        hop,
        fmt::format(
            "asked about {} with type {} and class {}, but every query is about {} with type 255 and class 1",
            hop.question->name.to_string(), static_cast<int>(hop.question->type), hop.question->qclass,
            goal_.name.to_string()));
  }

  /// What follows from a hop: a new step, a second try over TCP, or the next candidate.
  void absorb(const Hop& hop) {
    needs_tcp_ = false;
    if (!hop.reply) {
      ++next_;
      return;
    }
    NextStep step = apply_rules(goal_, *hop.reply);
    needs_tcp_ = step.is_dead_end() && hop.reply->header.truncated && hop.transport == Transport::udp;
    if (needs_tcp_) return;
    step_ = std::move(step);
    next_ = 0;
  }

  bool was_asked(const Candidate& candidate, size_t before) const {
    return std::any_of(hops_.begin(), hops_.begin() + static_cast<ptrdiff_t>(before),
                       [&](const Hop& hop) { return is_same_server(candidate, hop); });
  }

  std::string right_choice() const {
    const bool is_address = std::holds_alternative<IpAddress>(step_.candidates[next_]);
    const std::string_view smallest = next_ == 0 ? "the smallest address" : "the next smallest address";
    const std::string_view first =
        next_ == 0 ? "the first name in dictionary order" : "the next name in dictionary order";
    return fmt::format("{} was {}", is_address ? smallest : first, to_string(step_.candidates[next_]));
  }

  void judge_choice(size_t index) {
    Hop& hop = hops_[index];
    const auto wrong = [&](std::string_view but) {
      hop.choice = fmt::format("against the rules: {}", but);
      fault(hop, fmt::format("asked {}, but {}", hop.server, but));
    };
    if (needs_tcp_) {
      if (hop.server != hops_[index - 1].server) {
        return wrong(fmt::format("{} was to be asked again, over TCP", hops_[index - 1].server));
      }
      hop.transport = Transport::tcp;
      hop.choice = "again over TCP: the truncated reply held nothing usable";
      return;
    }
    if (step_.answer) return wrong("the answer was already found: " + trace::shown(*step_.answer));
    if (next_ >= step_.candidates.size()) {
      return wrong("no server was left to ask, so the request was to be refused");
    }
    if (!is_same_server(step_.candidates[next_], hop)) {
      wrong(right_choice());
      const auto taken = std::ranges::find_if(
          step_.candidates, [&](const Candidate& each) { return is_same_server(each, hop); });
      if (taken != step_.candidates.end()) next_ = static_cast<size_t>(taken - step_.candidates.begin());
      return;
    }
    if (was_asked(step_.candidates[next_], index)) {
      return wrong("it had been asked before, so the request was to be refused");
    }
    hop.choice = explain_choice(step_.candidates, next_);
  }

  /// A trace shows no times, but silence or a long way can use up the four seconds.
  bool may_have_run_out_of_time() const {
    constexpr size_t many_hops = 5;
    return hops_.size() >= many_hops || std::ranges::any_of(hops_, [](const Hop& hop) { return !hop.reply; });
  }

  void conclude(const Hop& last) {
    if (step_.answer) {
      audit_.report.answer = {*step_.answer};
      return;
    }
    std::string& why = audit_.report.explanation;
    if (!needs_tcp_ && next_ >= step_.candidates.size()) {
      why = last.reply ? fmt::format("{} {}.", last.server, explain_dead_end(goal_, *last.reply))
                       : fmt::format("{} did not reply, and no other server was left.", last.server);
      return;
    }
    const std::string next = needs_tcp_ ? last.server + " over TCP" : to_string(step_.candidates[next_]);
    if (!needs_tcp_ && was_asked(step_.candidates[next_], hops_.size())) {
      why = fmt::format("the next server, {}, was already asked.", next);
    } else if (!needs_tcp_ && std::holds_alternative<dns::Name>(step_.candidates[next_])) {
      why = fmt::format(
          "the walk ends before asking {}, which may have had no address, or one that was already asked.",
          next);
    } else if (may_have_run_out_of_time()) {
      why = fmt::format("the walk ends before asking {}, as it does after 4 seconds or 32 hops.", next);
    } else {
      why = fmt::format("the walk ends too early, before asking {}.", next);
      fault(last, fmt::format("the walk ends after this hop, but {} was to be asked next", next));
    }
  }

  Audit& audit_;
  std::vector<Hop>& hops_;
  Goal goal_;
  NextStep step_;
  size_t next_ = 0;
  size_t servers_asked_ = 0;
  bool needs_tcp_ = false;
};

std::string typed_choice(const std::vector<Hop>& hops, size_t index) {
  const Hop& hop = hops[index];
  if (index == 0) return "the first server asked";
  if (hops[index - 1].server == hop.server) return "the same server again";
  for (size_t earlier = index; earlier-- > 0;) {
    const auto gives_it = [&](const dns::Record& record) {
      return hop.address && record.address() == hop.address;
    };
    const auto& reply = hops[earlier].reply;
    if (reply && (std::ranges::any_of(reply->additionals, gives_it) ||
                  std::ranges::any_of(reply->answers, gives_it))) {
      return fmt::format("its address came from hop {}", earlier + 1);
    }
  }
  return "known before this walk";
}

/// The standard profile and the gateway write the same format. Such a file does not keep the client's
/// question, so the last one stands for it.
void retell_typed_look_up(trace::WalkReport& report) {
  for (size_t index = 0; index < report.hops.size(); ++index) {
    report.hops[index].choice = typed_choice(report.hops, index);
    if (report.hops[index].question) report.question = report.hops[index].question;
  }
  const Hop& last = report.hops.back();
  const auto is_asked_for = [&](const dns::Record& record) {
    return last.question && record.type == last.question->type;
  };
  if (last.reply && std::ranges::any_of(last.reply->answers, is_asked_for)) {
    report.answer = last.reply->answers;
  }
  if (report.answer.empty()) {
    report.explanation = fmt::format("the look-up ends at {}: {}.", last.server, trace::summarise(last));
  }
}

}  // namespace

Audit audit(std::vector<Hop> hops) {
  Audit result{.report = {.is_sharif = true, .hops = std::move(hops)}};
  trace::WalkReport& report = result.report;
  if (report.hops.empty()) {
    report.explanation = "no server was asked: the request had no readable question, or a cache answered it.";
    return result;
  }
  const auto first =
      std::ranges::find_if(report.hops, [](const Hop& hop) { return hop.question.has_value(); });
  if (first != report.hops.end()) report.question = first->question;
  const auto asks_for_any = [](const Hop& hop) {
    return hop.question && hop.question->type == dns::Type::any;
  };
  if (report.question &&
      (report.question->type == dns::Type::ns || std::ranges::none_of(report.hops, asks_for_any))) {
    report.is_sharif = false;
    result.faults.push_back(
        {first->line, fmt::format("asked with Query Type {}, but a Sharif walk asks with 255",
                                  static_cast<int>(report.question->type))});
    retell_typed_look_up(report);
    return result;
  }
  const dns::Name name = report.question ? report.question->name : dns::Name();
  if (const dns::Name right = Goal::of_request(name).name; right != name) {
    result.faults.push_back(
        {first->line, fmt::format("asked about {}, but a request for that name is asked as {}",
                                  name.to_string(), right.to_string())});
  }
  SharifAudit(result, Goal::of_query(name)).run();
  std::ranges::stable_sort(result.faults, {}, &trace::Fault::line);
  return result;
}

}  // namespace rootwalk::sharif
