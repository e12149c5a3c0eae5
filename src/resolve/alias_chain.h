#pragma once

#include "cache/record_cache.h"
#include "model/local_names.h"
#include "resolve/synthesiser.h"

namespace rootwalk::resolve {

/// Under CD, a client takes data that has not been validated.
enum class Checking : uint8_t { enabled, disabled };

/// What is known without asking a server.
struct KnownData {
  cache::RecordCache cache;
  /// Null if none are to be used.
  const LocalNames* local_names = nullptr;
  /// Null if no proofs are kept.
  const Synthesiser* synthesiser = nullptr;

  /// For look-ups that skip validation, in a resolver that validates.
  KnownData unchecked() const { return {cache.unchecked(), local_names}; }
  /// What servers said, and nothing else.
  KnownData without_local_names() const { return {cache, nullptr, synthesiser}; }
  std::optional<Answer> local_answer(const dns::Question& question) const {
    return local_names != nullptr ? local_names->answer(question) : std::nullopt;
  }
  /// From the cache or its proofs. It may have expired less than `grace` ago, unless it is superseded.
  std::optional<cache::Entry> find(const dns::Question& question, Instant now, Duration grace = {}) const;
  /// Whether a name in the entry for `name` has since become an alias, or another one, for any type.
  bool is_superseded(const dns::Name& name, const cache::Entry& entry) const;
};

/// Whether one of these aliases leads to a name that the caller answers itself, so that no server is to hear
/// of it.
using Claim = std::function<bool(const dns::RRsets& aliases, dns::Type asked)>;

/// The answer to a question as it grows, alias by alias.
class AliasChain {
 public:
  enum class State : uint8_t {
    open,
    complete,
    /// One of its aliases leads to a name that the caller has claimed. It may go on past that name.
    claimed,
    looping,
    too_long
  };

  explicit AliasChain(const dns::Question& question, Claim claim = nullptr)
      : question_(question), next_name_(question.name), claim_(std::move(claim)) {}

  State state() const { return state_; }
  bool is_open() const { return state_ == State::open; }
  /// Whether it has ended, and not by a fault.
  bool has_answer() const { return state_ == State::complete || state_ == State::claimed; }
  const dns::Question& question() const { return question_; }
  const Claim& claim() const { return claim_; }
  /// What is still to be asked; of a loop, where it closes.
  dns::Question next() const { return {next_name_, question_.type}; }
  Answer& answer() { return answer_; }
  const Answer& answer() const { return answer_; }
  /// That of the known part that expires first. Empty if no part had one.
  const std::optional<cache::ByteStore::Stamp>& stamp() const { return stamp_; }

  /// Adds what is said of `next`.
  void append(Answer part, const std::optional<cache::ByteStore::Stamp>& stamp = std::nullopt);
  /// The same for what a server said, which counts only up to the first local name in it.
  void append(Answer part, const KnownData& known);
  /// Goes on as far as what is known leads, with entries that expired less than `grace` ago.
  void extend_from(const KnownData& known, Instant now, Duration grace = {});

 private:
  void note_stamp(const cache::ByteStore::Stamp& stamp);

  dns::Question question_;
  dns::Name next_name_;
  Claim claim_;
  Answer answer_{.security = dns::Security::secure};
  State state_ = State::open;
  std::optional<cache::ByteStore::Stamp> stamp_;
};

}  // namespace rootwalk::resolve
