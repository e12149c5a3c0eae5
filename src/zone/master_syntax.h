#pragma once

#include <optional>

#include "base/text_file.h"

namespace rootwalk::zone {

/// A directive or record of a master file, without comments and with its lines joined.
struct Statement {
  size_t line = 0;
  /// A record that starts with a blank has the owner of the one before.
  bool is_indented = false;
  /// Quotes and escapes are left in.
  std::vector<std::string_view> words;
};

/// The words of a statement on one line.
Result<std::vector<std::string_view>> split_statement(std::string_view line);

class StatementScanner {
 public:
  /// A piece of a feed: a file that others publish, in which one bad line must not cost the rest. A statement
  /// that a '(' keeps open for many lines is given up, and reading goes on at its second line.
  struct FeedPiece {
    size_t lines_before = 0;
  };

  StatementScanner(std::string_view text, const FileReport& report, std::optional<FeedPiece> piece = {})
      : lines_(text, report, piece ? piece->lines_before : 0), report_(report), is_feed_(piece) {}

  /// How much of a feed's piece comes before a statement that goes on past its end.
  static size_t whole_statements_in(std::string_view text);

  /// False at the end. A broken statement is reported and skipped.
  bool next(Statement& statement);
  size_t lines_passed() const { return lines_.lines_passed(); }

 private:
  Result<Done> scan(std::string_view text, Statement& statement);

  LineScanner lines_;
  FileReport report_;
  size_t open_parentheses_ = 0;
  bool is_feed_;
  /// Where the first statement starts that the end of the text has cut off.
  const char* unfinished_ = nullptr;
};

/// The word without the quotes around it, if it has any.
std::string_view unquoted(std::string_view word);

/// Seconds, or units as in `1h30m`.
std::optional<uint32_t> parse_period(std::string_view text);
/// A period of less than 2^31 seconds (RFC 2181 section 8).
std::optional<uint32_t> parse_ttl(std::string_view text);

}  // namespace rootwalk::zone
