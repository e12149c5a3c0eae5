#include "trace/txt.h"

#include <array>

#include "base/text.h"

namespace rootwalk::trace {
namespace {

constexpr std::string_view rdata_key = "rdata :";

bool is_escaped_in_txt(char byte) { return byte == '\n' || byte == '\r' || byte == '\x1b'; }

std::optional<char> from_any_escape(std::string_view four) {
  return four.front() == '\\' && is_digit(four[1]) ? take_escaped(four) : std::nullopt;
}

std::optional<char> from_our_escape(std::string_view four) {
  const auto byte = from_any_escape(four);
  return byte && is_escaped_in_txt(*byte) ? byte : std::nullopt;
}

std::optional<char> from_crlf(std::string_view two) {
  return two == "\r\n" ? std::optional('\n') : std::nullopt;
}

/// A program that keeps bytes in a string writes those from 128 up so.
std::optional<char> from_utf8(std::string_view two) {
  if ((get_u8(two, 0) & 0xfe) != 0xc2 || (get_u8(two, 1) & 0xc0) != 0x80) return std::nullopt;
  return static_cast<char>(get_u8(two, 0) << 6 | (get_u8(two, 1) & 0x3f));
}

/// A way to write one byte as several characters.
struct Spelling {
  size_t width;
  std::optional<char> (*decode)(std::string_view);
};

/// Undoes the spelling from the left, while the text is too long.
Bytes shortened(BytesView text, size_t length, const Spelling& spelling) {
  const auto [width, decode] = spelling;
  Bytes bytes;
  while (text.size() >= width && bytes.size() + text.size() >= length + width - 1) {
    const auto byte = decode(text.substr(0, width));
    bytes += byte.value_or(text.front());
    text.remove_prefix(byte ? width : 1);
  }
  return bytes.append(text);
}

/// Where the line starts, if only its indentation stands before `at`.
std::optional<size_t> line_start_before(std::string_view text, size_t at) {
  while (at > 0 && (text[at - 1] == ' ' || text[at - 1] == '\t')) --at;
  return at > 0 && (text[at - 1] == '\n' || text[at - 1] == '\r') ? std::optional(at) : std::nullopt;
}

/// Where a TXT record's data ends, and how long it should be.
struct TxtEnd {
  size_t at;
  size_t length;
};

/// `at` is where the word `rdlength` stands.
std::optional<TxtEnd> txt_end_before(std::string_view text, size_t at) {
  constexpr size_t three_lines = 200;
  const auto line_start = line_start_before(text, at);
  const auto words = split_words(text.substr(at, three_lines));
  if (!line_start || words.size() < 9 || words[6] != "type" || words[8] != "TXT") return std::nullopt;
  const auto length = parse_number<uint16_t>(words[2]);
  if (!length) return std::nullopt;
  // A CR before the line end is data, unless the next line has one too.
  const bool is_crlf =
      text.substr(0, *line_start).ends_with("\r\n") &&
      std::string_view(words[2].end(), words[3].begin()).find('\r') != std::string_view::npos;
  return TxtEnd{*line_start - (is_crlf ? 2 : 1), *length};
}

/// Where the line of its key starts. Only raw data is sought before `floor`, since it may imitate a trace.
std::optional<size_t> txt_start(std::string_view text, size_t floor, const TxtEnd& end) {
  const std::string_view before = text.substr(0, end.at);
  if (const size_t size = rdata_key.size() + 1 + end.length; size <= before.size()) {
    const std::string_view field = before.substr(before.size() - size);
    if (field.starts_with(rdata_key) && has_whole_strings(field.substr(rdata_key.size() + 1))) {
      if (const auto start = line_start_before(text, before.size() - size)) return start;
    }
  }
  const size_t key = before.substr(std::min(floor, before.size())).rfind(rdata_key);
  if (key == std::string_view::npos) return std::nullopt;
  const std::string_view raw = before.substr(floor + key + rdata_key.size());
  const bool is_data =
      read_txt(raw, end.length).size() == end.length || raw.find("\n}") == std::string_view::npos;
  return is_data ? line_start_before(text, floor + key) : std::nullopt;
}

}  // namespace

void append_txt(std::string& text, BytesView rdata) {
  for (const char byte : rdata) is_escaped_in_txt(byte) ? append_escaped(text, byte) : text.push_back(byte);
}

Bytes read_txt(std::string_view raw, size_t length) {
  constexpr std::array<Spelling, 3> spellings{{{4, from_our_escape}, {4, from_any_escape}, {2, from_crlf}}};
  if (raw.starts_with(' ')) raw.remove_prefix(1);
  std::optional<Bytes> best;
  for (const Spelling& spelling : spellings) {
    for (const bool has_utf8 : {false, true}) {
      Bytes rdata = shortened(raw, length, spelling);
      if (has_utf8) rdata = shortened(rdata, length, {2, from_utf8});
      while (rdata.size() > length && (rdata.back() == ' ' || rdata.back() == '\t')) rdata.pop_back();
      if (rdata.size() == length && has_whole_strings(rdata)) return rdata;
      if (!best || (best->size() != length && rdata.size() == length)) best = std::move(rdata);
    }
  }
  return std::move(*best);
}

bool has_whole_strings(BytesView rdata) {
  constexpr size_t most_strings = 1024;  // Bounds the work on a hostile file.
  size_t at = 0;
  for (size_t count = 0; at < rdata.size() && count < most_strings; ++count) at += 1 + get_u8(rdata, at);
  return at == rdata.size();
}

std::vector<std::string_view> find_multiline_txt(std::string_view text) {
  std::vector<std::string_view> found;
  size_t floor = 0;
  for (size_t at = text.find("rdlength"); at != std::string_view::npos; at = text.find("rdlength", at + 1)) {
    const auto end = txt_end_before(text, at);
    const auto start = end ? txt_start(text, floor, *end) : std::nullopt;
    if (end) floor = at;
    if (!start) continue;
    const std::string_view field = text.substr(*start, end->at - *start);
    if (field.find_first_of("\r\n") == std::string_view::npos) continue;
    while (!found.empty() && found.back().end() > field.begin()) found.pop_back();  // They were its data.
    found.push_back(field);
  }
  return found;
}

}  // namespace rootwalk::trace
