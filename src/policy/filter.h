#pragma once

#include "model/answer.h"
#include "policy/rule_table.h"

namespace rootwalk::policy {

/// What the block lists and response policy zones say of names and answers. Copies share the rules.
class Filter {
 public:
  using Match = RuleTable::Match;

  /// One without rules.
  Filter() = default;
  explicit Filter(std::shared_ptr<const RuleTable> table) : table_(std::move(table)) {}

  size_t size() const { return table_ ? table_->size() : 0; }
  std::optional<Match> match(const dns::Name& name) const {
    return table_ ? table_->find(name) : std::nullopt;
  }
  /// By the addresses that the answer ends with.
  std::optional<Match> match(const Answer& answer) const;
  bool rewrites(const Answer& answer) const {
    const std::optional<Match> found = match(answer);
    return found && found->rewrite.action != RuleAction::pass;
  }

 private:
  std::shared_ptr<const RuleTable> table_;
};

/// What a rule other than a pass answers in place of the DNS.
Answer rewritten_answer(const Filter::Match& match, const dns::Question& question);

}  // namespace rootwalk::policy
