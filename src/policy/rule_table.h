#pragma once

#include <map>
#include <set>
#include <span>

#include "base/keyed_hash.h"
#include "base/pinned.h"
#include "dns/record.h"
#include "model/rewrite.h"

namespace rootwalk::policy {

/// Which names a rule for a name covers.
enum class Scope : uint8_t { name, below, name_and_below };

/// The addresses that start with the same `length` bits.
struct Prefix {
  IpAddress address;
  uint8_t length = 0;
};

/// What a rule does. Millions of rules share a few.
struct Effect {
  /// As clients are told it.
  std::string file;
  /// Of two rules that match, the one of lower rank wins, and then the more specific.
  uint32_t rank = 0;
  RuleAction action = RuleAction::name_error;
  /// One record of local data, without its owner.
  dns::Type type = dns::Type::a;
  uint32_t ttl = 0;
  Bytes rdata;

  auto operator<=>(const Effect&) const = default;
};

/// The rules of all lists. It keeps a 64-bit hash in place of each name, so a rule takes 16 bytes however
/// long its name is. Among the most rules that it holds, a look-up finds a wrong one once in 10^11 times.
class RuleTable : Pinned {
 public:
  static constexpr size_t max_rules = 16'000'000;

  struct Match {
    Rewrite rewrite;
    /// With `local_data`. The owners are not set.
    dns::Records data;
  };

  using EffectId = uint32_t;
  EffectId intern(const Effect& effect);
  /// Room for the rules that files of this size can be expected to hold, so that the table need not be moved
  /// as it grows. What stays unused takes no memory.
  void reserve_for(size_t bytes) { rules_.reserve(std::min(bytes / sizeof(Rule), max_rules)); }
  /// `name` is in wire form and lower case. Past `max_rules` they only set `is_over_limit`.
  void add(BytesView name, Scope scope, EffectId effect, size_t line);
  void add(const Prefix& prefix, EffectId effect, size_t line);
  /// Comes between the last `add` and the first `find`.
  void sort();

  size_t size() const { return rules_.size(); }
  bool is_over_limit() const { return is_over_limit_; }
  bool has_address_rules() const { return !prefix_lengths_.empty(); }

  std::optional<Match> find(const dns::Name& name) const;
  std::optional<Match> find(const std::vector<IpAddress>& addresses) const;

 private:
  struct Rule {
    uint64_t hash;
    uint32_t line;
    EffectId effect : 30;
    uint32_t scope : 2;
  };

  std::span<const Rule> rules_for(uint64_t hash) const;
  /// Makes `best` the rule under `key` that outranks it, if there is one.
  void improve(const Rule*& best, BytesView key, Scope unfit) const;
  std::optional<Match> match_of(const Rule* rule) const;
  const Effect& effect_of(const Rule& rule) const { return *effects_[rule.effect]; }

  KeyedHash hash_;
  std::vector<Rule> rules_;
  std::map<Effect, EffectId> effect_ids_;
  std::vector<const Effect*> effects_;
  std::set<uint8_t, std::greater<>> prefix_lengths_;
  bool is_over_limit_ = false;
};

}  // namespace rootwalk::policy
