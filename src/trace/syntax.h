#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/result.h"
#include "trace/format.h"

/// A trace file as keys and values, before any of them means anything.
namespace rootwalk::trace {

/// Also a note, which is worth knowing but breaks no rule.
struct Fault {
  size_t line = 0;
  std::string message;
};

struct Field {
  size_t line = 0;
  std::string key;
  /// All that follows the colon. In a TXT record, blanks are data.
  std::string raw;

  std::string_view value() const;
};

struct Item {
  size_t line = 0;
  std::vector<Field> fields;
  /// The fields of an MX's or SOA's rdata.
  std::vector<Field> nested;
};

const Field* find_field(const std::vector<Field>& fields, std::string_view key);

struct Block {
  size_t line = 0;
  std::string server;
  bool has_reply = false;
  /// The file ends inside it.
  bool is_cut_short = false;
  std::array<std::vector<Item>, format::titles.size()> sections;
};

struct Document {
  std::vector<Block> blocks;
  /// Each line that is none of a trace's, with its text.
  std::vector<Fault> strays;
  /// Where the file departs from the format.
  std::vector<Fault> faults;
  /// The text of its `Epilogue`. Empty if it has none.
  std::string epilogue;
};

/// Only a file of the standard profile has an epilogue.
enum class Dialect : uint8_t { sharif, any_profile };

/// Takes traces as other programs write them, and notes each departure. Fails only on what is no
/// trace at all.
Result<Document> scan(std::string bytes, Dialect dialect = Dialect::sharif);

}  // namespace rootwalk::trace
