#pragma once

#include <map>
#include <set>
#include <span>

#include "base/keyed_hash.h"
#include "dns/message.h"
#include "model/delegation.h"
#include "model/rewrite.h"
#include "policy/pattern_set.h"

namespace rootwalk::policy {

/// Which names a rule for a name covers.
enum class Scope : uint8_t { name, below, name_and_below };

/// Whose name or address a rule is about: that of the answer, or of a name server behind it.
enum class Subject : uint8_t { answer, server };

/// The addresses that start with the same `length` bits.
struct Prefix {
  IpAddress address;
  uint8_t length = 0;
};

/// What a rule of a list says beside its name or pattern.
struct Modifiers {
  /// `$badfilter` cancels only a rule that is written as it is.
  enum class Form : uint8_t { other, plain, adblock };

  Form form = Form::other;
  bool is_exception = false;
  bool is_important = false;
  bool is_badfilter = false;
  /// `$denyallow`, in wire form and lower case.
  std::set<Bytes, std::less<>> exempt_domains;
  /// `$dnstype`, without and with `~`.
  std::set<dns::Type> types;
  std::set<dns::Type> exempt_types;

  bool depends_on_type() const { return !types.empty() || !exempt_types.empty(); }
  bool has_conditions() const { return depends_on_type() || !exempt_domains.empty(); }

  // NOLINTNEXTLINE(readability-implicit-bool-conversion): clang-tidy 14 misreads the default.
  auto operator<=>(const Modifiers&) const = default;
};

/// What a rule does. Millions of rules share a few.
struct Effect {
  RuleAction action = RuleAction::name_error;
  Modifiers modifiers;
  /// One record of local data, without its owner.
  dns::Type type = dns::Type::a;
  uint32_t ttl = 0;
  Bytes rdata;

  auto operator<=>(const Effect&) const = default;
};

/// The rules of one list. It keeps a 64-bit hash in place of each name, so a rule takes 16 bytes however
/// long its name is. Among the most rules that it holds, a look-up finds a wrong one once in 10^11 times.
class RuleTable : Pinned {
 public:
  /// Of all lists together.
  static constexpr size_t max_rules = 16'000'000;

  /// A rule that covers a question.
  struct Hit {
    const Effect* effect = nullptr;
    Scope scope = Scope::name;
    /// The smaller, the more specific: the labels above the name, or the bits that a prefix leaves open.
    size_t distance = 0;
    /// Empty for a name or a prefix.
    std::string_view pattern;
    uint32_t line = 0;
    uint64_t hash = 0;
  };

  /// It takes up to `room` rules. It can be compared with its `predecessor`, which may be null.
  explicit RuleTable(size_t room = max_rules, const RuleTable* predecessor = nullptr)
      : room_(room), hash_(predecessor != nullptr ? predecessor->hash_ : KeyedHash()) {}

  using EffectId = uint32_t;
  EffectId intern(const Effect& effect);
  /// Room for the rules that a file of this size can be expected to hold, so that the table need not be moved
  /// as it grows. What stays unused takes no memory.
  void reserve_for(size_t bytes) { rules_.reserve(std::min(bytes / sizeof(Rule), room_)); }
  /// `name` is in wire form and lower case. Past its room they only set `is_over_limit`.
  void add(BytesView name, Scope scope, EffectId effect, size_t line, Subject subject = Subject::answer);
  void add(const Prefix& prefix, EffectId effect, size_t line, Subject subject = Subject::answer);
  Result<Done> add_pattern(const std::string& pattern, EffectId effect, size_t line);
  /// Comes between the last `add` and the first `find`.
  Result<Done> compile();

  size_t size() const { return rules_.size(); }
  size_t effect_count() const { return effects_.size(); }
  bool is_over_limit() const { return is_over_limit_; }
  bool has_address_rules(Subject subject) const { return !lengths_of(subject).empty(); }
  bool has_server_rules() const { return has_server_rules_; }
  bool has_dropped_regexes() const { return patterns_.has_dropped_regexes(); }
  size_t count_shared_with(const RuleTable& predecessor) const;

  std::vector<Hit> find(const dns::Question& question) const;
  std::vector<Hit> find(const std::vector<IpAddress>& addresses, Subject subject) const;
  std::vector<Hit> find(const std::vector<NameServer>& servers) const;
  /// All the local data under the name of a hit. The owners are not set.
  dns::Records data_of(const Hit& hit) const;

 private:
  struct Rule {
    uint64_t hash;
    uint32_t line;
    EffectId effect : 30;
    uint32_t scope : 2;
  };

  size_t bucket_of(uint64_t hash) const { return (hash >> 32) * (bucket_starts_.size() - 1) >> 32; }
  std::span<const Rule> rules_for(uint64_t hash) const;
  /// Adds the rules under `key`, each with the distance and pattern of `hit`.
  void collect(BytesView key, Scope unfit, Hit hit, std::vector<Hit>& hits) const;
  /// The same for a name and all above it. Gives the number of its labels.
  size_t collect_name(BytesView name, Subject subject, std::vector<Hit>& hits) const;
  const std::set<uint8_t>& lengths_of(Subject subject) const {
    return prefix_lengths_.at(static_cast<size_t>(subject));
  }
  const Effect& effect_of(const Rule& rule) const { return *effects_[rule.effect]; }

  size_t room_;
  KeyedHash hash_;
  /// By hash. A pattern's rules are here too, under its text.
  std::vector<Rule> rules_;
  /// Where the rules of each range of hashes start, which spares a search most of its steps.
  std::vector<uint32_t> bucket_starts_;
  PatternSet patterns_;
  std::map<Effect, EffectId> effect_ids_;
  std::vector<const Effect*> effects_;
  /// By subject.
  std::array<std::set<uint8_t>, 2> prefix_lengths_;
  bool has_server_rules_ = false;
  bool is_over_limit_ = false;
};

}  // namespace rootwalk::policy
