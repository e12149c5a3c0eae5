#pragma once

#include "cache/flush_scope.h"
#include "cache/record_cache.h"

/// The cache as its operator sees it. A key does not lead to its neighbours, so these go through all of it.
namespace rootwalk::cache {

/// One entry that has not expired.
struct Holding {
  Key::Kind kind;
  dns::Type type;
  Duration time_left;
  /// An answer's TTLs are counted down.
  std::variant<Answer, Delegation, Failure> value;
};

/// By type, and then by kind. A ready reply is listed only if its records have been evicted.
std::vector<Holding> holdings_of(const ByteStore& store, const dns::Name& name, Instant now);

/// Erases what is known of the names, and every answer whose aliases lead through one. Gives how many
/// entries that was.
size_t flush(ByteStore& store, const FlushScope& scope);

}  // namespace rootwalk::cache
