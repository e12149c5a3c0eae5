#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rootwalk {

constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return to_lower(c) >= 'a' && to_lower(c) <= 'z'; }
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::string to_lower(std::string_view text);
bool equals_ignoring_case(std::string_view left, std::string_view right);
std::string_view trim(std::string_view text);

// Each says whether it was there.
constexpr bool remove_prefix(std::string_view& text, std::string_view prefix) {
  const bool is_there = text.starts_with(prefix);
  if (is_there) text.remove_prefix(prefix.size());
  return is_there;
}
constexpr bool remove_suffix(std::string_view& text, std::string_view suffix) {
  const bool is_there = text.ends_with(suffix);
  if (is_there) text.remove_suffix(suffix.size());
  return is_there;
}

/// Every piece between separators, empty ones too.
std::vector<std::string_view> split(std::string_view text, char separator);
std::vector<std::string_view> split_words(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// "1 address", "2 addresses".
std::string counted(size_t count, std::string_view one, std::string_view many);

/// Appends a byte as master files escape it: a backslash and three decimal digits.
void append_escaped(std::string& text, char byte);
/// Takes a backslash, and the character or three digits behind it, off the front. Empty if they are broken.
std::optional<char> take_escaped(std::string_view& text);

/// As in a URL: %41 is A. A broken escape stays as it is.
std::string percent_decoded(std::string_view text);

/// `gap` takes the place of the middle, if the text is longer than the two ends and the gap together.
std::string without_middle(std::string text, size_t kept_of_each_end, std::string_view gap);
/// Fits the text into `limit` bytes. First very long words lose their middle, and then whole words go from
/// the end. "[...]" marks each gap.
std::string shortened(std::string text, size_t limit);

/// Text that is safe on one line of a log or terminal. All is escaped but printable ASCII and UTF-8
/// letters, which file names need.
std::string printable(std::string_view text);
void append_printable(std::string& safe, std::string_view text);

/// One line on standard error, for trouble that no log can take.
void print_error(std::string_view text);

/// Foreign text for a complaint: printable, in quotes, and cut short if it is long.
std::string quote(std::string_view text);

/// A decimal number that fills the whole text and fits the type.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number value{};
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end) return std::nullopt;
  return value;
}

template <class Number>
void append_number(std::string& text, Number value) {
  char digits[20];
  text.append(digits, static_cast<size_t>(std::to_chars(digits, digits + sizeof digits, value).ptr - digits));
}

/// Appends several pieces and numbers with one check for room, where `+=` checks for each.
template <class... Pieces>
void append_all(std::string& text, const Pieces&... pieces) {
  constexpr size_t longest_number = 20;
  const auto most = []<class Piece>(const Piece& piece) -> size_t {
    if constexpr (std::is_integral_v<Piece>) {
      return std::is_same_v<Piece, char> ? 1 : longest_number;
    } else {
      return piece.size();
    }
  };
  const size_t start = text.size();
  text.resize(start + (most(pieces) + ...));
  char* end = text.data() + start;
  const auto put = [&end]<class Piece>(const Piece& piece) {
    if constexpr (std::is_same_v<Piece, char>) {
      *end++ = piece;
    } else if constexpr (std::is_integral_v<Piece>) {
      end = std::to_chars(end, end + longest_number, piece).ptr;
    } else {
      end += piece.copy(end, piece.size());
    }
  };
  (put(pieces), ...);
  text.erase(static_cast<size_t>(end - text.data()));
}

/// Lets a map with string keys be searched by view.
struct TextHash : std::hash<std::string_view> {
  using is_transparent = void;
};

}  // namespace rootwalk
