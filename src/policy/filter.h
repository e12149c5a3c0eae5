#pragma once

#include "model/answer.h"
#include "policy/list.h"

namespace rootwalk::policy {

/// What the lists of one view say of names and answers.
class Filter {
 public:
  struct Match {
    Rewrite rewrite;
    Tier tier = Tier::end;
    /// With `local_data`. The owners are not set.
    dns::Records data;
  };

  /// What must be known of name servers, for the rules about them.
  enum class ServerRules : uint8_t { none, by_name, by_address };

  Filter() = default;
  explicit Filter(std::vector<List> lists);

  // Each gives the strongest rule of the tiers before `end`.
  std::optional<Match> match(const dns::Question& question, Tier end = Tier::end) const;
  /// By the addresses that the answer ends with.
  std::optional<Match> match(const Answer& answer, Tier end = Tier::end) const;
  std::optional<Match> match(const std::vector<NameServer>& servers, Tier end) const;

  ServerRules server_rules(Tier end) const;

  bool rewrites(const dns::Question& question) const { return is_rewrite(match(question)); }
  bool rewrites(const Answer& answer) const { return is_rewrite(match(answer)); }

 private:
  static bool is_rewrite(const std::optional<Match>& found) {
    return found && found->rewrite.action != RuleAction::pass &&
           found->rewrite.action != RuleAction::tcp_only;
  }

  std::vector<List> lists_;
};

/// What a rule other than a pass answers in place of the DNS.
Answer rewritten_answer(const Filter::Match& match, const dns::Question& question);

}  // namespace rootwalk::policy
