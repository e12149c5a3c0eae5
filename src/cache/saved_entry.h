#pragma once

#include "cache/record_cache.h"

namespace rootwalk::cache {

/// A cache entry in the form that outlasts a process, and a release. docs/internals/cache-file.md describes
/// it.
struct SavedEntry {
  /// No kind is 0, which ends a file.
  uint8_t kind = 0;
  uint32_t age_ms = 0;
  uint32_t ttl = 0;
  /// What a DNS message has no place for.
  Bytes marks;
  Bytes message;

  /// Ready replies, additional data and failures are not worth saving.
  static bool is_saved(BytesView key);
  /// Empty for one that has no such form, as it needs an extended error or fits no message.
  static std::optional<SavedEntry> of(BytesView key, BytesView value, const ByteStore::Stamp& stamp,
                                      Instant now);

  /// `saved_at` is the time that its age is counted to, and `port` that of name servers. False if it makes no
  /// sense.
  bool restore(ByteStore& store, Instant saved_at, uint16_t port) const;
};

}  // namespace rootwalk::cache
