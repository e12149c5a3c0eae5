#include "policy/filter.h"

#include "policy/own_answers.h"

namespace rootwalk::policy {
namespace {

/// How long a client goes on believing a block that has been lifted.
constexpr uint32_t blocked_ttl = 10;

/// An alias of `*.garden.example` stands for the name asked, in front of `garden.example`.
void expand_wildcard_target(dns::RRset& alias) {
  const dns::Name target = alias.target();
  if (!target.wire().starts_with("\1*")) return;
  alias.rdatas = {Bytes(alias.name.rebased({}, target.parent()).value_or(target.parent()).wire())};
}

}  // namespace

std::optional<Filter::Match> Filter::match(const Answer& answer) const {
  return table_ && table_->has_address_rules() ? table_->find(answer.addresses()) : std::nullopt;
}

Answer rewritten_answer(const Filter::Match& match, const dns::Question& question) {
  dns::Records data = match.data;
  for (dns::Record& record : data) record.name = question.name;
  Answer answer = answer_from(data, question, blocked_ttl);
  if (answer.has(dns::Type::cname)) expand_wildcard_target(answer.sets.back());
  const RuleAction action = match.rewrite.action;
  if (action == RuleAction::name_error || action == RuleAction::drop) answer.rcode = dns::Rcode::name_error;
  return answer;
}

}  // namespace rootwalk::policy
