#pragma once

#include "cache/flush_scope.h"
#include "cache/record_cache.h"

/// The cache as its operator sees it. A key does not lead to its neighbours, so these go through all of it.
namespace rootwalk::cache {

/// One entry.
struct CachedItem {
  Key::Kind kind;
  dns::Type type;
  /// Negative if it has expired.
  Duration time_left;
  /// An answer's TTLs are counted down.
  std::variant<Answer, Delegation, Failure> value;
};

/// By type, and then by kind. A ready reply is listed only if its records have been evicted. An answer is
/// still listed for `grace` after it has expired.
std::vector<CachedItem> items_of(const ByteStore& store, const dns::Name& name, Instant now,
                                 Duration grace = {});

/// Erases what is known of the names, and every answer whose aliases lead through one. Gives how many
/// entries that was.
size_t flush(ByteStore& store, const FlushScope& scope);

/// Erases the ready replies, which have passed the old lists and are not shown to the new, and the cached
/// failures.
void keep_only_records(ByteStore& store);

}  // namespace rootwalk::cache
