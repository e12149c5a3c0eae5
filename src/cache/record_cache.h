#pragma once

#include "cache/byte_store.h"
#include "cache/key.h"
#include "model/answer.h"
#include "model/delegation.h"

namespace rootwalk::cache {

/// What one reply said of a name and type: a record set or a denial, or aliases and what they led to.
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

  /// The same cache, for look-ups that skip validation. What they store, only such look-ups find.
  RecordCache unchecked() const {
    RecordCache view = *this;
    view.records_ = Key::Kind::unchecked_records;
    view.failures_ = Key::Kind::unchecked_failure;
    return view;
  }

  /// The same cache, but it keeps an answer for no longer than this, whatever its TTLs say.
  RecordCache for_at_most(uint32_t seconds) const {
    RecordCache view = *this;
    view.longest_life_ = seconds;
    return view;
  }

  /// The same cache, for what came from a server this far away.
  RecordCache with_rtt(Duration rtt) const {
    RecordCache view = *this;
    view.rtt_ms_ = static_cast<uint16_t>(std::clamp<Duration>(rtt, 1ms, 1min) / 1ms);
    return view;
  }

  /// The same cache, but it takes nothing once the present epoch is over.
  RecordCache for_this_epoch() const {
    RecordCache view = *this;
    if (store_ != nullptr) view.epoch_ = store_->epoch();
    return view;
  }

  void store(const dns::Question& question, const Answer& answer, Instant now) const;
  /// An entry that is valid, or that expired less than `grace` ago.
  std::optional<Entry> find(const dns::Question& question, Instant now, Duration grace = {}) const;

  /// An alias that came for any type answers questions for CNAME, and outdates what the name had before.
  void store_alias(const Answer& link, Instant now) const;
  /// Whether `name` has since been seen as an alias other than `known`, which is null if it was none.
  bool has_newer_alias(const dns::Name& name, const dns::RRset* known, Instant known_since) const;

  void store_additional(const dns::RRset& set, Instant now) const;
  std::optional<dns::RRset> find_additional(const dns::Question& question, Instant now) const;

  /// An entry's life is counted from when it was first stored, `age` ago.
  void store(const Delegation& delegation, Instant now) const;
  std::optional<Delegation> find_delegation(const dns::Name& zone, Instant now) const;
  void erase_delegation(const dns::Name& zone) const;

  /// What a name's DS records, or the proof that it has none, mean for the chain of trust.
  void store_cut(const dns::Name& name, const Answer& meaning, uint32_t ttl, Instant now) const;
  std::optional<Entry> find_cut(const dns::Name& name, Instant now) const;
  // These forget only what was stored before that time.
  void erase_keys(const dns::Name& zone, Instant stored_before) const;
  /// All that the parent said of the zone: its delegation, its DS records and what they mean.
  void erase_cut(const dns::Name& zone, Instant stored_before) const;

  /// What waits for a question's answer: its own clients, or a whole zone, as for keys or a server's address.
  enum class NeededBy : uint8_t { name, zone };
  /// Caches a failure briefly, longer each time it repeats (RFC 9520). For a zone's sake only bogus data is
  /// cached longer, so that the zone is back soon after its servers are.
  void store(const dns::Question& question, const Failure& failure, Instant now,
             NeededBy needed_by = NeededBy::name) const;
  /// For a request that ran out of queries. The next one starts where it ended, so only a repeat is cached.
  void store_if_repeated(const dns::Question& question, const Failure& failure, Instant now) const;
  std::optional<Failure> find_failure(const dns::Question& question, Instant now,
                                      NeededBy needed_by = NeededBy::name) const;

 private:
  struct Stored {
    Bytes packed;
    ByteStore::Stamp stamp;
  };

  std::optional<Stored> read(const Key& key, Instant now, Duration grace = {}) const;
  template <class Value>
  void write(const Key& key, const Value& value, Instant stored_at, uint32_t ttl) const;
  void erase(const Key& key) const;
  void erase_if_older(const Key& key, Instant time) const;
  std::optional<Entry> find_entry(const Key& key, Instant now, Duration grace) const;

  ByteStore* store_ = nullptr;
  Key::Kind records_ = Key::Kind::records;
  Key::Kind failures_ = Key::Kind::failure;
  uint16_t rtt_ms_ = 0;
  uint32_t longest_life_ = UINT32_MAX;
  std::optional<ByteStore::Epoch> epoch_;
};

}  // namespace rootwalk::cache
