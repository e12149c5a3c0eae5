#include "policy/rule_table.h"

#include <algorithm>
#include <numeric>

#include "base/text.h"

namespace rootwalk::policy {
namespace {

// No name starts as these keys do.
Bytes key_of(const Prefix& prefix) {
  Bytes key(prefix.address.bytes());
  for (size_t bit = prefix.length; bit < 8 * key.size(); ++bit) {
    key[bit / 8] = static_cast<char>(key[bit / 8] & ~(0x80 >> bit % 8));
  }
  return Bytes{'\xff', static_cast<char>(prefix.length)} + key;
}
Bytes key_for_servers(BytesView key) { return '\xfd' + Bytes(key); }

Bytes key_of_pattern(std::string_view pattern) { return '\xfe' + Bytes(pattern); }

bool is_exempt(const Modifiers& modifiers, BytesView name, dns::Type type) {
  if (modifiers.exempt_types.contains(type) ||
      (!modifiers.types.empty() && !modifiers.types.contains(type))) {
    return true;
  }
  for (; name.size() > 1; name.remove_prefix(1 + get_u8(name, 0))) {
    if (modifiers.exempt_domains.contains(name)) return true;
  }
  return false;
}

}  // namespace

RuleTable::EffectId RuleTable::intern(const Effect& effect) {
  const auto [place, is_new] = effect_ids_.try_emplace(effect, static_cast<EffectId>(effects_.size()));
  if (is_new) effects_.push_back(&place->first);
  return place->second;
}

void RuleTable::add(BytesView name, Scope scope, EffectId effect, size_t line, Subject subject) {
  has_server_rules_ |= subject == Subject::server;
  if (subject == Subject::server) return add(key_for_servers(name), scope, effect, line);
  is_over_limit_ = rules_.size() == room_;
  if (is_over_limit_) return;
  rules_.push_back(
      {hash_(name), static_cast<uint32_t>(line), effect & 0x3fff'ffffU, static_cast<uint32_t>(scope) & 3U});
}

void RuleTable::add(const Prefix& prefix, EffectId effect, size_t line, Subject subject) {
  prefix_lengths_.at(static_cast<size_t>(subject)).insert(prefix.length);
  add(key_of(prefix), Scope::name, effect, line, subject);
}

Result<Done> RuleTable::add_pattern(const std::string& pattern, EffectId effect, size_t line) {
  Result<Done> added = patterns_.add(pattern);
  if (added) add(key_of_pattern(pattern), Scope::name, effect, line);
  return added;
}

Result<Done> RuleTable::compile() {
  const auto kind = [](const Rule& rule) { return std::pair<EffectId, uint32_t>(rule.effect, rule.scope); };
  std::sort(rules_.begin(), rules_.end(), [&](const Rule& left, const Rule& right) {
    if (left.hash != right.hash) return left.hash < right.hash;
    return std::pair(kind(left), left.line) < std::pair(kind(right), right.line);
  });
  const auto is_repeat = [&](const Rule& left, const Rule& right) {
    return left.hash == right.hash && kind(left) == kind(right);
  };
  rules_.erase(std::unique(rules_.begin(), rules_.end(), is_repeat), rules_.end());

  constexpr size_t rules_in_a_bucket = 8;
  bucket_starts_.assign(rules_.size() / rules_in_a_bucket + 2, 0);
  for (const Rule& rule : rules_) ++bucket_starts_[bucket_of(rule.hash) + 1];
  std::partial_sum(bucket_starts_.begin(), bucket_starts_.end(), bucket_starts_.begin());
  return patterns_.compile();
}

std::span<const RuleTable::Rule> RuleTable::rules_for(uint64_t hash) const {
  const auto end = rules_.begin() + bucket_starts_[bucket_of(hash) + 1];
  const auto first =
      std::ranges::lower_bound(rules_.begin() + bucket_starts_[bucket_of(hash)], end, hash, {}, &Rule::hash);
  return {first, std::find_if(first, end, [hash](const Rule& rule) { return rule.hash != hash; })};
}

size_t RuleTable::count_shared_with(const RuleTable& predecessor) const {
  return std::ranges::count_if(rules_, [&](const Rule& rule) {
    return std::ranges::any_of(predecessor.rules_for(rule.hash), [&](const Rule& old) {
      return old.scope == rule.scope && predecessor.effect_of(old) == effect_of(rule);
    });
  });
}

void RuleTable::collect(BytesView key, Scope unfit, Hit hit, std::vector<Hit>& hits) const {
  hit.hash = hash_(key);
  for (const Rule& rule : rules_for(hit.hash)) {
    hit.effect = &effect_of(rule);
    hit.scope = static_cast<Scope>(rule.scope);
    hit.line = rule.line;
    if (hit.scope != unfit) hits.push_back(hit);
  }
}

size_t RuleTable::collect_name(BytesView name, Subject subject, std::vector<Hit>& hits) const {
  for (size_t distance = 0;; ++distance, name.remove_prefix(1 + get_u8(name, 0))) {
    const Scope unfit = distance == 0 ? Scope::below : Scope::name;
    subject == Subject::server ? collect(key_for_servers(name), unfit, {.distance = distance}, hits)
                               : collect(name, unfit, {.distance = distance}, hits);
    if (name.size() == 1) return distance;
  }
}

std::vector<RuleTable::Hit> RuleTable::find(const dns::Question& question) const {
  const Bytes wire = to_lower(question.name.wire());
  std::vector<Hit> hits;
  const size_t distance = collect_name(wire, Subject::answer, hits);
  for (const std::string_view pattern : patterns_.find(question.name)) {
    collect(key_of_pattern(pattern), Scope::below, {.distance = distance + 1, .pattern = pattern}, hits);
  }
  std::erase_if(hits, [&](const Hit& hit) { return is_exempt(hit.effect->modifiers, wire, question.type); });
  return hits;
}

std::vector<RuleTable::Hit> RuleTable::find(const std::vector<IpAddress>& addresses, Subject subject) const {
  std::vector<Hit> hits;
  for (const uint8_t length : lengths_of(subject)) {
    for (const IpAddress& address : addresses) {
      const Bytes key = key_of({address, length});
      collect(subject == Subject::server ? key_for_servers(key) : key, Scope::below,
              {.distance = size_t{128} - length}, hits);
    }
  }
  return hits;
}

/// A rule about a server's name comes before any about an address.
std::vector<RuleTable::Hit> RuleTable::find(const std::vector<NameServer>& servers) const {
  std::vector<Hit> hits;
  std::vector<IpAddress> addresses;
  for (const NameServer& server : servers) {
    collect_name(to_lower(server.name.wire()), Subject::server, hits);
    for (const Endpoint& endpoint : server.endpoints) addresses.push_back(endpoint.address);
  }
  return hits.empty() ? find(addresses, Subject::server) : hits;
}

dns::Records RuleTable::data_of(const Hit& hit) const {
  if (hit.effect->action != RuleAction::local_data) return {};
  dns::Records data;
  for (const Rule& rule : rules_for(hit.hash)) {
    const Effect& effect = effect_of(rule);
    if (static_cast<Scope>(rule.scope) == hit.scope && effect.action == RuleAction::local_data) {
      data.push_back(dns::Record::of({}, effect.type, effect.ttl, effect.rdata));
    }
  }
  return data;
}

}  // namespace rootwalk::policy
