#pragma once

#include "cache/byte_store.h"
#include "model/answer.h"
#include "model/delegation.h"

namespace rootwalk::cache {

/// The key of a cache entry, built without allocating.
class CacheKey {
 public:
  enum class Kind : char { answer, delegation, failure };

  CacheKey(Kind kind, BytesView wire_name, dns::Type type);
  CacheKey(Kind kind, const dns::Question& question) : CacheKey(kind, question.name.wire(), question.type) {}
  BytesView bytes() const { return {bytes_.data(), size_}; }

 private:
  std::array<char, dns::Name::max_size + 3> bytes_;
  size_t size_;
};

/// An answer as the caches hold it: a whole reply to its question, ready to send. Empty for one that
/// cannot be kept, as it has no lifetime or fits no message.
std::optional<Bytes> to_wire(const dns::Question& question, const Answer& answer);
std::optional<Answer> answer_from_wire(BytesView wire);

/// Answers, delegations and recent failures. The three are kept apart, which is how data is ranked
/// (RFC 2181 section 5.4.1): only a server's answer to a question is ever given to a client, and no
/// glue or referral can replace it.
class Cache {
 public:
  explicit Cache(size_t size_limit) : store_(size_limit) {}

  void store(const dns::Question& question, const Answer& answer, Instant now);
  /// With TTLs counted down.
  std::optional<Answer> find_answer(const dns::Question& question, Instant now);
  /// An answer that expired no more than `grace` ago, with the short TTL of RFC 8767.
  std::optional<Answer> find_stale(const dns::Question& question, Instant now, Duration grace);
  void erase_answer(const dns::Question& question);

  enum class Hit : uint8_t { none, fresh, due_for_refresh };
  /// Copies the ready reply into `wire` and counts its TTLs down there. `due_for_refresh` is given
  /// once, in the last tenth of an entry's life.
  Hit copy_reply(BytesView wire_name, dns::Type type, Instant now, Bytes& wire);

  /// An entry's life is counted from when it was first stored, `age` ago.
  void store(const Delegation& delegation, Instant now);
  std::optional<Delegation> find_delegation(const dns::Name& zone, Instant now);
  void erase_delegation(const dns::Name& zone);

  /// Holds a failure briefly, longer each time it repeats (RFC 9520).
  void store(const dns::Question& question, const Failure& failure, Instant now);
  std::optional<Failure> find_failure(const dns::Question& question, Instant now);

  ByteStore::Usage usage() const { return store_.usage(); }

 private:
  /// The value and its age, if it has not been expired for longer than `grace`.
  std::optional<std::pair<Bytes, ByteStore::Stamp>> read(const CacheKey& key, Instant now,
                                                         Duration grace = {});

  ByteStore store_;
};

}  // namespace rootwalk::cache
