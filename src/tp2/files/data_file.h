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
};

/// Every line that is skipped or guessed at is reported. Without an `origin`, the file's own word
/// is taken. The origin `root` means the root, unless the file treats `root.` as an ordinary name.
DataFile parse_data_file(std::string_view text, const std::optional<dns::Name>& origin,
                         const FileReport& report);

/// Whether the text is a data file rather than a master file.
bool looks_like_data_file(std::string_view text);

}  // namespace rootwalk::tp2
