#include "policy/filter.h"

#include <fmt/format.h>

#include <algorithm>

#include "policy/own_answers.h"

namespace rootwalk::policy {
namespace {

/// How long a client goes on believing a block that has been lifted.
constexpr uint32_t blocked_ttl = 10;

/// An alias of `*.garden.example` stands for the name asked, in front of `garden.example`.
void expand_wildcard_target(dns::RRset& alias) {
  const dns::Name target = alias.target();
  if (!target.is_wildcard()) return;
  alias.rdatas = {Bytes(alias.name.rebased({}, target.parent()).value_or(target.parent()).wire())};
}

struct ListHit : RuleTable::Hit {
  const List* list;

  /// The smaller wins. Policy zones go by their order, and block lists by the strength of each rule.
  auto rank() const {
    const Modifiers& modifiers = effect->modifiers;
    return std::tuple(list->tier, list->tier == Tier::policy_zone ? list : nullptr, !modifiers.is_important,
                      !modifiers.is_exception, distance, list);
  }

  /// Both cover one name, so the same distance means the same name in the rules.
  bool is_cancelled_by(const ListHit& other) const {
    Modifiers cancelling = effect->modifiers;
    cancelling.is_badfilter = true;
    return other.list->tier <= list->tier && other.effect->modifiers == cancelling &&
           std::tie(scope, distance, pattern) == std::tie(other.scope, other.distance, other.pattern);
  }
};

std::optional<Filter::Match> strongest_of(const std::vector<ListHit>& hits) {
  std::vector<ListHit> badfilters;
  std::ranges::copy_if(hits, std::back_inserter(badfilters),
                       [](const ListHit& hit) { return hit.effect->modifiers.is_badfilter; });
  const ListHit* best = nullptr;
  for (const ListHit& hit : hits) {
    if (hit.effect->modifiers.is_badfilter || (best != nullptr && best->rank() <= hit.rank())) continue;
    if (std::ranges::none_of(badfilters, [&](const ListHit& each) { return hit.is_cancelled_by(each); })) {
      best = &hit;
    }
  }
  if (best == nullptr) return std::nullopt;
  const List& list = *best->list;
  std::string place = best->line > 0 ? fmt::format("{}:{}", list.label, best->line) : list.label;
  return {{{best->effect->action, std::move(place), list.hits}, list.tier, list.rules->data_of(*best)}};
}

}  // namespace

Filter::Filter(std::vector<List> lists) : lists_(std::move(lists)) {
  std::erase_if(lists_, [](const List& list) { return list.size() == 0; });
}

std::optional<Filter::Match> Filter::match(const dns::Question& question, Tier end) const {
  std::vector<ListHit> hits;
  for (const List& list : lists_) {
    if (list.tier >= end) continue;
    for (const RuleTable::Hit& hit : list.rules->find(question)) hits.push_back({hit, &list});
  }
  return hits.empty() ? std::nullopt : strongest_of(hits);
}

std::optional<Filter::Match> Filter::match(const Answer& answer, Tier end) const {
  std::vector<ListHit> hits;
  for (const List& list : lists_) {
    if (list.tier >= end || !list.rules->has_address_rules(Subject::answer)) continue;
    for (const RuleTable::Hit& hit : list.rules->find(answer.addresses(), Subject::answer)) {
      hits.push_back({hit, &list});
    }
  }
  return hits.empty() ? std::nullopt : strongest_of(hits);
}

std::optional<Filter::Match> Filter::match(const std::vector<NameServer>& servers, Tier end) const {
  std::vector<ListHit> hits;
  for (const List& list : lists_) {
    if (list.tier >= end || !list.rules->has_server_rules()) continue;
    for (const RuleTable::Hit& hit : list.rules->find(servers)) hits.push_back({hit, &list});
  }
  return hits.empty() ? std::nullopt : strongest_of(hits);
}

Filter::ServerRules Filter::server_rules(Tier end) const {
  ServerRules most = ServerRules::none;
  for (const List& list : lists_) {
    if (list.tier >= end || !list.rules->has_server_rules()) continue;
    if (list.rules->has_address_rules(Subject::server)) return ServerRules::by_address;
    most = ServerRules::by_name;
  }
  return most;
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
