#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics.h"
#include "base/result.h"

namespace rootwalk {

constexpr size_t max_file_size = size_t{128} << 20;
constexpr size_t max_line_length = size_t{512} << 10;

/// A file's bytes. The error names the cause, not the file.
Result<std::string> read_file(const std::filesystem::path& path, size_t limit = max_file_size);

/// Zero if it is missing, or no regular file.
size_t size_on_disk(const std::filesystem::path& path);

/// Drops a byte-order mark, and turns UTF-16 into UTF-8. Other bytes pass unchanged.
Result<std::string> decode_text(std::string bytes);

/// The text of a file, however an editor saved it.
Result<std::string> read_text_file(const std::filesystem::path& path);
/// The same for the file of a report, which gets the error.
std::optional<std::string> read_or_report(const FileReport& report);

/// Gets whole lines, and says how many of the bytes it has used. The rest come again, in front of more.
using PieceReader = std::function<size_t(std::string_view lines, bool is_last)>;
/// The same text, for a file that is too large to hold at once.
Result<Done> read_text_in_pieces(const std::filesystem::path& path, size_t limit, const PieceReader& use);

struct Line {
  size_t number = 0;
  std::string_view text;
};

/// Yields the lines of a text, ended by LF, CRLF or CR. One that is too long is reported and skipped.
class LineScanner {
 public:
  /// `lines_before` is for a text that is only part of its file.
  LineScanner(std::string_view text, FileReport report, size_t lines_before = 0)
      : rest_(text), report_(std::move(report)), number_(lines_before) {}
  bool next(Line& line);
  size_t lines_passed() const { return number_; }
  /// The next line is the one after this, which it has yielded.
  void go_back_to(const Line& line) {
    rest_ = {line.text.data() + line.text.size(), rest_.data() + rest_.size()};
    number_ = line.number;
    skip_line_end();
  }

 private:
  void skip_line_end() {
    rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : std::min<size_t>(1, rest_.size()));
  }

  std::string_view rest_;
  FileReport report_;
  size_t number_;
};

/// Also of the no-break spaces and stray byte-order marks that come with text pasted from documents.
std::string_view trim_blanks(std::string_view text);
/// Where the first blank of any of those kinds is, or the text's size.
size_t find_blank(std::string_view text);

/// The words of a line before any `#` comment. The same blanks separate them.
std::vector<std::string_view> words_before_comment(std::string_view line);

}  // namespace rootwalk
