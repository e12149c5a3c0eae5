#pragma once

#include <filesystem>

#include "trace/syntax.h"
#include "trace/walk.h"

namespace rootwalk::trace {

struct ReadWalk {
  Walk walk;
  /// Every departure from the format, in the order of their lines.
  std::vector<Fault> faults;
  std::vector<Fault> notes;
};

/// The walk that a scanned file tells of, as far as it can be read.
ReadWalk read_walk(const Document& document);

/// The error names the cause, not the file.
Result<Document> scan_file(const std::filesystem::path& path);

}  // namespace rootwalk::trace
