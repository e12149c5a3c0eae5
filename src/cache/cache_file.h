#pragma once

#include <iosfwd>

#include "cache/byte_store.h"

/// The cache as a stream of bytes. docs/internals/cache-file.md describes the format.
namespace rootwalk::cache {

/// What a cache is saved or loaded under.
struct FileContext {
  /// Stands for the routes and anchors. A cache is of use only under the same.
  Bytes view;
  /// That of name servers.
  uint16_t port = 0;
  /// The same moment, by both clocks.
  Instant now;
  WallTime date;
  /// For how long an entry is still of use after it has expired.
  Duration grace{};
};

constexpr std::string_view cache_file_mark = "rootwalk cache\n";

/// Gives the number of entries.
size_t write_cache(const ByteStore& store, const FileContext& file_context,
                   const std::function<void(BytesView)>& write);

/// Gives the number of entries that are still of use. After an error the store is as it was. It reads twice.
Result<size_t> read_cache(std::istream& file, const FileContext& file_context, ByteStore& store);

}  // namespace rootwalk::cache
