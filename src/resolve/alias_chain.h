#pragma once

#include "cache/record_cache.h"
#include "policy/filter.h"
#include "policy/local_zones.h"
#include "resolve/synthesiser.h"

namespace rootwalk::resolve {

/// What is known without asking a server.
struct KnownData {
  cache::RecordCache cache;
  /// Null if no name is local.
  const policy::LocalZones* local_zones = nullptr;
  /// Null if no proofs are kept.
  const Synthesiser* synthesiser = nullptr;

  /// For look-ups that skip validation, in a resolver that validates.
  KnownData unchecked() const { return {cache.unchecked(), local_zones}; }
  std::optional<Answer> local_answer(const dns::Question& question) const {
    return local_zones != nullptr ? local_zones->answer(question) : std::nullopt;
  }
  /// Whether a name in the entry for `name` has since become an alias, or another one, for any type.
  bool is_superseded(const dns::Name& name, const cache::Entry& entry) const;
};

/// The answer to a question as it grows, alias by alias, from local zones, the rules of block lists,
/// the cache and servers, in that order.
class AliasChain {
 public:
  enum class State : uint8_t { open, complete, looping, too_long };

  /// Under CD, a client takes data that has not been validated.
  enum class Checking : uint8_t { enabled, disabled };

  /// Only a client's question has a `filter`: a list must not keep servers and keys from being found.
  explicit AliasChain(const dns::Question& question, Checking checking = Checking::enabled,
                      const policy::Filter* filter = nullptr)
      : question_(question), next_name_(question.name), checking_(checking), filter_(filter) {}

  State state() const { return state_; }
  Checking checking() const { return checking_; }
  const dns::Question& question() const { return question_; }
  /// What is still to be asked; of a loop, where it closes.
  dns::Question next() const { return {next_name_, question_.type}; }
  Answer& answer() { return answer_; }
  const Answer& answer() const { return answer_; }
  /// That of the known part that expires first. Empty if the cache had no part in it.
  std::optional<cache::ByteStore::Stamp> stamp() const { return is_from_cache_ ? stamp_ : std::nullopt; }

  /// Adds what a server said of `next`, up to the first name in it that is local or has a rule.
  void extend(Answer part, const KnownData& known);
  /// Goes on as far as what is known leads, with entries that expired less than `grace` ago.
  void extend_from(const KnownData& known, Instant now, Duration grace = {});

 private:
  void append(Answer part);
  bool append_own_answer(const KnownData& known, Instant now);
  void note_stamp(const cache::ByteStore::Stamp& stamp);
  bool is_overridden(const dns::Name& name, const KnownData& known);
  std::optional<Answer> apply(const std::optional<policy::Filter::Match>& match, const dns::Name& name);

  dns::Question question_;
  dns::Name next_name_;
  Checking checking_;
  /// Null once a rule has matched, since the first one decides.
  const policy::Filter* filter_;
  Answer answer_{.security = dns::Security::secure};
  State state_ = State::open;
  std::optional<cache::ByteStore::Stamp> stamp_;
  bool is_from_cache_ = false;
};

}  // namespace rootwalk::resolve
