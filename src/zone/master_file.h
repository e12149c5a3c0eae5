#pragma once

#include <filesystem>
#include <functional>

#include "base/diagnostics.h"
#include "dns/record.h"

namespace rootwalk::zone {

/// The records of a master file (RFC 1035 section 5), and where each stood.
struct MasterFile {
  struct Item {
    dns::Record record;
    size_t file_index = 0;
    size_t line = 0;
  };

  /// The file itself, then those that it includes.
  std::vector<std::string> files;
  std::vector<Item> items;
};

/// Reads records without judging them as a zone. `path` names the text in complaints and anchors
/// `$INCLUDE`. ldns's reader is not used, since it misreads common files.
MasterFile parse_master_file(std::string_view text, const std::filesystem::path& path,
                             const std::optional<dns::Name>& origin, Diagnostics& diagnostics);

/// `origin` is the one in force at the record.
using RecordReader = std::function<void(const dns::Record& record, const dns::Name& origin, size_t line)>;
/// The same for a feed of up to `limit` bytes. Neither its text nor its records are held. Others have written
/// it, so it may not `$INCLUDE` our files.
Result<Done> stream_master_file(const std::filesystem::path& path, size_t limit, const dns::Name& origin,
                                Diagnostics& diagnostics, const RecordReader& use);

}  // namespace rootwalk::zone
