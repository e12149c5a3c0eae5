#include "policy/rule_table.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::policy {
namespace {

/// No name starts as it does.
Bytes key_of(const Prefix& prefix) {
  Bytes key(prefix.address.bytes());
  for (size_t bit = prefix.length; bit < 8 * key.size(); ++bit) {
    key[bit / 8] = static_cast<char>(key[bit / 8] & ~(0x80 >> bit % 8));
  }
  return Bytes{'\xff', static_cast<char>(prefix.length)} + key;
}

}  // namespace

RuleTable::EffectId RuleTable::intern(const Effect& effect) {
  const auto [place, is_new] = effect_ids_.try_emplace(effect, static_cast<EffectId>(effects_.size()));
  if (is_new) effects_.push_back(&place->first);
  return place->second;
}

void RuleTable::add(BytesView name, Scope scope, EffectId effect, size_t line) {
  is_over_limit_ = rules_.size() == max_rules;
  if (is_over_limit_) return;
  rules_.push_back(
      {hash_(name), static_cast<uint32_t>(line), effect & 0x3fff'ffffU, static_cast<uint32_t>(scope) & 3U});
}

void RuleTable::add(const Prefix& prefix, EffectId effect, size_t line) {
  prefix_lengths_.insert(prefix.length);
  add(key_of(prefix), Scope::name, effect, line);
}

void RuleTable::sort() {
  const auto kind = [](const Rule& rule) { return std::pair<EffectId, uint32_t>(rule.effect, rule.scope); };
  std::sort(rules_.begin(), rules_.end(), [&](const Rule& left, const Rule& right) {
    if (left.hash != right.hash) return left.hash < right.hash;
    return std::pair(kind(left), left.line) < std::pair(kind(right), right.line);
  });
  const auto is_repeat = [&](const Rule& left, const Rule& right) {
    return left.hash == right.hash && kind(left) == kind(right);
  };
  rules_.erase(std::unique(rules_.begin(), rules_.end(), is_repeat), rules_.end());
}

std::span<const RuleTable::Rule> RuleTable::rules_for(uint64_t hash) const {
  const auto first = std::ranges::lower_bound(rules_, hash, {}, &Rule::hash);
  return {first, std::find_if(first, rules_.end(), [hash](const Rule& rule) { return rule.hash != hash; })};
}

void RuleTable::improve(const Rule*& best, BytesView key, Scope unfit) const {
  for (const Rule& rule : rules_for(hash_(key))) {
    if (static_cast<Scope>(rule.scope) == unfit) continue;
    if (best == nullptr || effect_of(rule).rank < effect_of(*best).rank) best = &rule;
  }
}

std::optional<RuleTable::Match> RuleTable::find(const dns::Name& name) const {
  const Bytes wire = to_lower(name.wire());
  const Rule* best = nullptr;
  improve(best, wire, Scope::below);
  for (BytesView above = wire; above.size() > 1;) {
    above.remove_prefix(1 + get_u8(above, 0));
    improve(best, above, Scope::name);
  }
  return match_of(best);
}

std::optional<RuleTable::Match> RuleTable::find(const std::vector<IpAddress>& addresses) const {
  const Rule* best = nullptr;
  for (const uint8_t length : prefix_lengths_) {
    for (const IpAddress& address : addresses) improve(best, key_of({address, length}), Scope::below);
  }
  return match_of(best);
}

std::optional<RuleTable::Match> RuleTable::match_of(const Rule* rule) const {
  if (rule == nullptr) return std::nullopt;
  const Effect& winner = effect_of(*rule);
  Match match{{winner.action, fmt::format("{}:{}", winner.file, rule->line)}};
  if (winner.action != RuleAction::local_data) return match;
  for (const Rule& other : rules_for(rule->hash)) {
    const Effect& effect = effect_of(other);
    if (other.scope == rule->scope && effect.rank == winner.rank && effect.action == winner.action) {
      match.data.push_back(dns::Record::of({}, effect.type, effect.ttl, effect.rdata));
    }
  }
  return match;
}

}  // namespace rootwalk::policy
