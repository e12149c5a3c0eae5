#include "base/text_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <memory>

#include "base/descriptor.h"
#include "base/text.h"

namespace rootwalk {
namespace {

constexpr std::string_view utf8_mark = "\xef\xbb\xbf";
constexpr std::string_view no_break_space = "\xc2\xa0";

/// The name of a wide encoding, known by its mark or by the zero half of a first ASCII character.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

Result<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(opened) == -1) return Error{fmt::format("cannot convert {} here", encoding)};
  const std::unique_ptr<void, decltype(&iconv_close)> converter(opened, iconv_close);
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  size_t from_left = bytes.size();
  size_t to_left = text.size();
  iconv(converter.get(), &from, &from_left, &to, &to_left);
  if (from_left != 0) {
    return Error{fmt::format("starts as {}, but byte {} is not", encoding, bytes.size() - from_left)};
  }
  text.resize(text.size() - to_left);
  return text;
}

size_t blank_length(std::string_view text) {
  if (is_space(text.front())) return 1;
  if (text.starts_with(no_break_space)) return no_break_space.size();
  return text.starts_with(utf8_mark) ? utf8_mark.size() : 0;
}

/// It looks a short way ahead at a time, since a text may have only one of the two line ends.
size_t line_length(std::string_view text) {
  constexpr size_t reach = 128;
  for (size_t start = 0; start < text.size(); start += reach) {
    const std::string_view part(text.data() + start, std::min(reach, text.size() - start));
    const size_t line_feed = part.find('\n');
    const size_t end = std::min(line_feed, part.substr(0, line_feed).find('\r'));
    if (end != std::string_view::npos) return start + end;
  }
  return text.size();
}

Error too_large(size_t limit) { return {fmt::format("larger than the limit of {} MiB", limit >> 20)}; }

/// Appends up to `count` bytes, and fewer only at the end of the file.
Result<size_t> read_more(const Descriptor& file, std::string& bytes, size_t count) {
  const size_t start = bytes.size();
  for (ssize_t got = 1; got > 0 && bytes.size() < start + count;) {
    char chunk[1 << 16];
    got = ::read(file.get(), chunk, std::min(sizeof chunk, start + count - bytes.size()));
    if (got < 0) return Error{errno_text()};
    bytes.append(chunk, static_cast<size_t>(got));
  }
  return bytes.size() - start;
}

/// A CR at the very end may be half of a line's end.
size_t whole_lines_in(std::string_view text) {
  if (text.ends_with('\r')) text.remove_suffix(1);
  return text.find_last_of("\r\n") + 1;
}

/// No large list is in a wide encoding, so such a file is read whole.
Result<Done> read_wide_text(const Descriptor& file, std::string bytes, const PieceReader& use) {
  if (const auto count = read_more(file, bytes, max_file_size); !count) return count.error();
  if (bytes.size() > max_file_size) return too_large(max_file_size);
  const auto text = decode_text(std::move(bytes));
  if (!text) return text.error();
  use(*text, true);
  return Done{};
}

}  // namespace

Result<std::string> read_file(const std::filesystem::path& path, size_t limit) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file || ::fstat(file.get(), &status) != 0) return Error{errno_text()};
  if (static_cast<size_t>(status.st_size) > limit) return too_large(limit);

  std::string bytes;
  bytes.reserve(static_cast<size_t>(status.st_size));
  if (const auto count = read_more(file, bytes, limit + 1); !count) return count.error();
  if (bytes.size() > limit) return too_large(limit);  // A pipe or device has no size.
  return bytes;
}

size_t size_on_disk(const std::filesystem::path& path) {
  std::error_code is_unknown;
  const size_t size = std::filesystem::file_size(path, is_unknown);
  return is_unknown ? 0 : size;
}

Result<std::string> decode_text(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) {
    auto text = to_utf8(bytes, encoding);
    if (!text) return text;
    bytes = std::move(*text);
  }
  if (bytes.starts_with(utf8_mark)) bytes.erase(0, utf8_mark.size());
  return bytes;
}

Result<std::string> read_text_file(const std::filesystem::path& path) {
  auto bytes = read_file(path);
  if (!bytes) return bytes;
  return decode_text(std::move(*bytes));
}

std::optional<std::string> read_or_report(const FileReport& report) {
  Result<std::string> text = read_text_file(report.file);
  if (text) return std::move(*text);
  report.error(0, text.error().message);
  return std::nullopt;
}

Result<Done> read_text_in_pieces(const std::filesystem::path& path, size_t limit, const PieceReader& use) {
  constexpr size_t piece_size = 2 * max_line_length;
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) return Error{errno_text()};
  std::string text;
  for (size_t total = 0; total <= limit; total += piece_size) {
    const auto count = read_more(file, text, piece_size);
    if (!count) return count.error();
    if (total == 0 && wide_encoding(text) != nullptr) return read_wide_text(file, std::move(text), use);
    if (total == 0 && text.starts_with(utf8_mark)) text.erase(0, utf8_mark.size());
    if (total + *count > limit) break;
    if (*count < piece_size) {
      use(text, true);
      return Done{};
    }
    const size_t whole = whole_lines_in(text);
    // What is kept of an overlong line is enough to have it skipped.
    if (!text.ends_with('\r')) text.resize(std::min(text.size(), whole + max_line_length + 1));
    text.erase(0, use(std::string_view(text).substr(0, whole), false));
  }
  return too_large(limit);
}

bool LineScanner::next(Line& line) {
  while (!rest_.empty()) {
    line = {++number_, {rest_.data(), line_length(rest_)}};
    rest_.remove_prefix(line.text.size());
    skip_line_end();
    if (line.text.size() <= max_line_length) return true;
    report_.error(number_, fmt::format("the line is longer than the limit of {} KiB", max_line_length >> 10));
  }
  return false;
}

std::string_view trim_blanks(std::string_view text) {
  while (!text.empty() && blank_length(text) > 0) text.remove_prefix(blank_length(text));
  for (text = trim(text); remove_suffix(text, no_break_space) || remove_suffix(text, utf8_mark);) {
    text = trim(text);
  }
  return text;
}

size_t find_blank(std::string_view text) {
  size_t at = 0;
  while (at < text.size() && blank_length(text.substr(at)) == 0) ++at;
  return at;
}

std::vector<std::string_view> words_before_comment(std::string_view line) {
  line = line.substr(0, line.find('#'));
  std::vector<std::string_view> words;
  words.reserve(4);
  const char* end = line.data() + line.size();
  const char* word = line.data();
  for (const char* at = word; at != end;) {
    const bool may_be_blank = static_cast<signed char>(*at) <= ' ';
    const size_t blank = may_be_blank ? blank_length({at, end}) : 0;
    if (blank > 0 && at != word) words.emplace_back(word, at);
    at += blank > 0 ? blank : 1;
    if (blank > 0) word = at;
  }
  if (word != end) words.emplace_back(word, end);
  return words;
}

}  // namespace rootwalk
