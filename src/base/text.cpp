#include "base/text.h"

#include <algorithm>
#include <cstdio>
#include <utility>

namespace rootwalk {
namespace {

/// The size of the character that `text` starts with, or 0 unless it is well formed and from a range
/// that holds no control, line separator or change of direction.
size_t utf8_letter_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const size_t size = lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xef || text.size() < size) return 0;
  unsigned code = lead & (size == 2 ? 0x1fU : 0x0fU);
  for (const char byte : text.substr(1, size - 1)) {
    if ((byte & 0xc0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3fU);
  }
  const bool is_safe = size == 2 ? code > 0xa0 && code != 0x61c
                                 : (code >= 0x800 && code < 0x2000) || (code >= 0x3000 && code < 0xd800);
  return is_safe ? size : 0;
}

/// A UTF-8 character has up to three bytes behind its first.
size_t start_of_character(std::string_view text, size_t at) {
  for (int left = 3; left > 0 && (static_cast<uint8_t>(text[at]) & 0xc0) == 0x80; --left) --at;
  return at;
}

}  // namespace

std::string to_lower(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) c = to_lower(c);
  return lowered;
}

bool equals_ignoring_case(std::string_view left, std::string_view right) {
  if (left.size() != right.size()) return false;
  if (left == right) return true;  // The usual way to be equal, and much the quickest to see.
  return std::ranges::equal(
      left, right, [](char one, char other) { return one == other || to_lower(one) == to_lower(other); });
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  pieces.reserve(8);
  for (size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (text = trim(text); !text.empty(); text = trim(text.substr(words.back().size()))) {
    words.emplace_back(text.begin(), std::ranges::find_if(text, is_space));
  }
  return words;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != &parts.front()) text += separator;
    text += part;
  }
  return text;
}

std::string counted(size_t count, std::string_view one, std::string_view many) {
  return std::to_string(count).append(" ").append(count == 1 ? one : many);
}

void append_escaped(std::string& text, char byte) {
  const auto value = static_cast<unsigned char>(byte);
  text += '\\';
  for (const int digit : {value / 100, value / 10 % 10, value % 10}) text += static_cast<char>('0' + digit);
}

std::optional<char> take_escaped(std::string_view& text) {
  text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  if (!is_digit(text.front())) return std::exchange(text, text.substr(1)).front();
  const auto value = parse_number<uint8_t>(text.substr(0, 3));
  if (text.size() < 3 || !value) return std::nullopt;
  text.remove_prefix(3);
  return static_cast<char>(*value);
}

std::string printable(std::string_view text) {
  std::string safe;
  append_printable(safe, text);
  return safe;
}

void append_printable(std::string& safe, std::string_view text) {
  const auto is_plain = [](char c) { return static_cast<unsigned char>(c - ' ') <= '~' - ' '; };
  while (true) {
    const auto* odd = std::ranges::find_if_not(text, is_plain);
    safe.append(text.begin(), odd);
    if (odd == text.end()) return;
    text = {odd, text.end()};
    const size_t letter = utf8_letter_size(text);
    if (letter == 0) append_escaped(safe, *odd);
    safe += text.substr(0, letter);
    text.remove_prefix(std::max<size_t>(letter, 1));
  }
}

void print_error(std::string_view text) {
  std::fputs(("rootwalk: " + printable(text) + "\n").c_str(), stderr);
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    uint8_t byte = 0;
    const bool is_escape = text.front() == '%' && text.size() >= 3 &&
                           std::from_chars(&text[1], &text[1] + 2, byte, 16).ptr == &text[1] + 2;
    plain += is_escape ? static_cast<char>(byte) : text.front();
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return plain;
}

std::string without_middle(std::string text, size_t kept_of_each_end, std::string_view gap) {
  if (text.size() <= 2 * kept_of_each_end + gap.size()) return text;
  const size_t from = start_of_character(text, kept_of_each_end);
  const size_t to = start_of_character(text, text.size() - kept_of_each_end);
  return text.replace(from, to - from, gap);
}

std::string shortened(std::string text, size_t limit) {
  constexpr std::string_view gap = "[...]";
  constexpr size_t kept_of_each_end = 20;
  for (size_t start = 0; start < text.size() && text.size() > limit;) {
    const size_t length = std::min(text.find(' ', start), text.size()) - start;
    const std::string word = without_middle(text.substr(start, length), kept_of_each_end, gap);
    text.replace(start, length, word);
    start += word.size() + 1;
  }
  if (text.size() <= limit) return text;
  const size_t space = limit > gap.size() ? text.rfind(' ', limit - gap.size() - 1) : std::string::npos;
  text.resize(space != std::string::npos ? space + 1 : 0);
  return text.append(gap, 0, limit);
}

std::string quote(std::string_view text) {
  constexpr size_t longest = 80;
  return "'" + printable(text.substr(0, longest)) + (text.size() > longest ? "...'" : "'");
}

}  // namespace rootwalk
