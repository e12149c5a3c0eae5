#include "zone/generate.h"

#include <fmt/format.h>

#include "base/text.h"
#include "zone/master_syntax.h"

namespace rootwalk::zone {
namespace {

/// Hex digits from the last to the first, each a label, as under ip6.arpa. The width counts the dots.
std::string as_nibbles(std::string digits, size_t width) {
  std::string text;
  while (!digits.empty() || text.size() < width) {
    if (text.size() % 2 == 1) {
      text += '.';
    } else if (digits.empty()) {
      text += '0';
    } else {
      text += digits.back();
      digits.pop_back();
    }
  }
  return text;
}

/// `modifiers` is what stands between the braces.
Result<std::string> format_number(int64_t number, std::string_view modifiers) {
  const auto parts = split(modifiers, ',');
  const auto offset = parse_number<int32_t>(parts[0].substr(parts[0].starts_with('+') ? 1 : 0));
  const auto width = parse_number<uint8_t>(parts.size() > 1 ? parts[1] : "0");
  const std::string_view base = parts.size() > 2 ? parts[2] : "d";
  if (!offset || !width || parts.size() > 3 || base.size() != 1 || base.find_first_of("doxXnN") != 0) {
    return Error{quote(modifiers) + " is not OFFSET[,WIDTH[,BASE]], with a base of d, o, x, X, n or N"};
  }
  number += *offset;
  if (number < 0) return Error{fmt::format("the offset {} makes a number negative", *offset)};
  if (base == "n" || base == "N") {
    return as_nibbles(base == "n" ? fmt::format("{:x}", number) : fmt::format("{:X}", number), *width);
  }
  std::string digits = fmt::vformat(fmt::format("{{:{}}}", base), fmt::make_format_args(number));
  return digits.insert(0, std::max<size_t>(*width, digits.size()) - digits.size(), '0');
}

}  // namespace

Result<GenerateRange> GenerateRange::parse(std::string_view word) {
  const auto stepped = split(word, '/');
  const auto ends = split(stepped.front(), '-');
  const auto first = parse_number<uint32_t>(ends.front());
  const auto last = parse_number<uint32_t>(ends.back());
  const uint32_t step = stepped.size() == 2 ? parse_number<uint32_t>(stepped.back()).value_or(0) : 1;
  if (stepped.size() > 2 || ends.size() != 2 || !first || !last || *first > *last || step == 0) {
    return Error{quote(word) + " is not a rising range such as 1-9 or 1-9/2"};
  }
  return GenerateRange{*first, step, size_t{(*last - *first) / step} + 1};
}

std::string unwrapped(std::string_view word) {
  if (unquoted(word) == word) return std::string(word);
  std::string text;
  for (const char c : unquoted(word)) {
    if (c == '"' && text.ends_with('\\')) text.pop_back();
    text += c;
  }
  return text;
}

Result<std::string> fill_template(std::string_view text, int64_t number) {
  std::string filled;
  while (!text.empty() && filled.size() <= max_line_length) {
    size_t length = 1;
    if (text.starts_with('\\') || text.starts_with("$$")) {
      length = std::min<size_t>(2, text.size());
      filled.append("\\").append(text.substr(1, 1));
    } else if (text.starts_with("${")) {
      length = text.find('}') + 1;
      if (length == 0) return Error{"a '${' is never closed"};
      const auto formatted = format_number(number, text.substr(2, length - 3));
      if (!formatted) return formatted.error();
      filled += *formatted;
    } else if (text.starts_with('$')) {
      append_number(filled, number);
    } else {
      filled += text.front();
    }
    text.remove_prefix(length);
  }
  return filled;
}

}  // namespace rootwalk::zone
