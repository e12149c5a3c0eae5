#pragma once

#include "cache/record_cache.h"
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

/// The answer to a question as it grows, alias by alias, from local zones, the cache and servers.
class AliasChain {
 public:
  enum class State : uint8_t { open, complete, looping, too_long };

  /// Under CD, a client takes data that has not been validated.
  enum class Checking : uint8_t { enabled, disabled };

  explicit AliasChain(const dns::Question& question, Checking checking = Checking::enabled)
      : question_(question), next_name_(question.name), checking_(checking) {}

  State state() const { return state_; }
  Checking checking() const { return checking_; }
  const dns::Question& question() const { return question_; }
  /// What is still to be asked; of a loop, where it closes.
  dns::Question next() const { return {next_name_, question_.type}; }
  Answer& answer() { return answer_; }
  const Answer& answer() const { return answer_; }
  /// That of the known part that expires first. Empty if the cache had no part in it.
  const std::optional<cache::ByteStore::Stamp>& stamp() const { return stamp_; }

  void extend(Answer part);
  /// Goes on as far as what is known leads, with entries that expired less than `grace` ago.
  void extend_from(const KnownData& known, Instant now, Duration grace = {});

 private:
  void extend_by_entry(cache::Entry entry);

  dns::Question question_;
  dns::Name next_name_;
  Checking checking_;
  Answer answer_{.security = dns::Security::secure};
  State state_ = State::open;
  std::optional<cache::ByteStore::Stamp> stamp_;
};

}  // namespace rootwalk::resolve
