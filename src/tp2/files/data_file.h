#pragma once

#include "base/diagnostics.h"
#include "tp2/wire/entry.h"

namespace rootwalk::tp2 {

/// The good lines of a data file, expanded and in order.
struct DataFile {
  struct Item {
    dns::Name owner;
    Entry entry;
    size_t line = 0;
  };

  dns::Name origin;
  std::vector<Item> items;
  /// The origin, or `root.` in a root zone that calls itself so.
  dns::Name soa_owner = origin;
};

enum class DataSource : uint8_t { file, transfer };

/// Every line that is skipped or guessed at is reported. Without an `origin`, the file's own word
/// is taken. The origin `root` means the root, unless the file says `@ DEFAULT root.`.
DataFile parse_data_file(std::string_view text, const std::optional<dns::Name>& origin,
                         const FileReport& report, DataSource source = DataSource::file);

/// Whether the text is a data file rather than a master file.
bool looks_like_data_file(std::string_view text);

}  // namespace rootwalk::tp2
