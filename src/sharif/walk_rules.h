#pragma once

#include "sharif/obstacle.h"

namespace rootwalk::sharif {

/// The rules as one walk applies them. They are `apply_rules` and one question, unless the walk is lenient:
/// then it gets past each `Obstacle`, and its question changes on the way.
class WalkRules {
 public:
  WalkRules(Goal goal, Candidate root, bool is_lenient)
      : goal_(std::move(goal)), root_(std::move(root)), is_lenient_(is_lenient) {}

  bool is_lenient() const { return is_lenient_; }
  const Goal& goal() const { return goal_; }
  dns::Question question() const { return {goal_.name, type_}; }

  NextStep first_step() const { return {.candidates = {root_}, .choice = "the root"}; }
  /// Whether a reply is truncated to nothing of use, and so is to be fetched over TCP.
  bool needs_tcp(const dns::Message& reply) const;
  NextStep apply(const Candidate& server, const dns::Message& reply);
  /// Some servers drop ANY, so silence makes a lenient walk ask for its type. Says whether that is new.
  bool note_silence();

  /// Why the last step was a dead end, worded to follow the server.
  const std::string& dead_end() const { return dead_end_; }

 private:
  NextStep apply_leniently(const Candidate& server, const dns::Message& reply);
  NextStep follow_referral(const dns::Message& reply);
  NextStep follow_alias(const dns::Name& target);
  NextStep ask_next_after(const Candidate& server) const;

  Goal goal_;
  Candidate root_;
  bool is_lenient_;
  dns::Type type_ = dns::Type::any;
  std::vector<dns::Name> aliases_;
  /// Those of the last referral.
  std::vector<Candidate> servers_;
  std::string dead_end_;
};

}  // namespace rootwalk::sharif
