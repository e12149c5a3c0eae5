#pragma once

#include "cache/byte_store.h"
#include "cache/key.h"
#include "model/answer.h"
#include "model/delegation.h"

namespace rootwalk::cache {

/// What is known of one name and type: its record set, a denial, or an alias behind the DNAME that implied
/// it.
struct Entry {
  /// With TTLs counted down.
  Answer answer;
  ByteStore::Stamp stamp;
};

/// Record sets, delegations and recent failures. Data is ranked (RFC 2181 section 5.4.1): only what stood in
/// an answer section is ever an answer, and glue, referrals and additional data are kept apart from it.
class RecordCache {
 public:
  /// One that keeps nothing.
  RecordCache() = default;
  explicit RecordCache(ByteStore& store) : store_(&store) {}

  /// Files each alias and the data under its own name, and the type that was asked.
  void store(const dns::Question& question, const Answer& answer, Instant now) const;
  /// Files the aliases for all other types too. A zone may wrongly have one at its `apex`, which must not
  /// hide what the zone is made of.
  void store_aliases(const dns::Question& question, const Answer& answer, const dns::Name& apex,
                     Instant now) const;
  /// An entry that is valid, or that expired less than `grace` ago.
  std::optional<Entry> find(const dns::Question& question, Instant now, Duration grace = {}) const;

  void store_additional(const dns::RecordSet& set, Instant now) const;
  std::optional<dns::RecordSet> find_additional(const dns::Question& question, Instant now) const;

  /// An entry's life is counted from when it was first stored, `age` ago.
  void store(const Delegation& delegation, Instant now) const;
  std::optional<Delegation> find_delegation(const dns::Name& zone, Instant now) const;
  void erase_delegation(const dns::Name& zone) const;

  /// Holds a failure briefly, longer each time it repeats (RFC 9520).
  void store(const dns::Question& question, const Failure& failure, Instant now) const;
  std::optional<Failure> find_failure(const dns::Question& question, Instant now) const;

 private:
  /// What follows an alias in a reply was not asked for, and does not replace what was.
  enum class Rank : char { after_alias, asked_for };

  struct Stored {
    Rank rank;
    Bytes packed;
    ByteStore::Stamp stamp;
  };

  std::optional<Stored> read(const Key& key, Instant now, Duration grace = {}) const;
  template <class Value>
  void write(const Key& key, const Value& value, Instant stored_at, uint32_t ttl,
             Rank rank = Rank::asked_for) const;
  void erase(const Key& key) const;
  void store_entry(const dns::Question& question, const Answer& entry, uint32_t ttl, Rank rank,
                   Instant now) const;
  std::optional<Entry> find_entry(const Key& key, Instant now, Duration grace) const;

  ByteStore* store_ = nullptr;
};

}  // namespace rootwalk::cache
