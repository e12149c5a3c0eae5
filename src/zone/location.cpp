#include "zone/location.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.h"

namespace rootwalk::zone {
namespace {

/// A decimal fraction times ten to the `places`. Empty if digits would be lost.
std::optional<int64_t> parse_fixed_point(std::string_view text, size_t places) {
  const size_t point = std::min(text.find('.'), text.size());
  std::string fraction(text.substr(std::min(point + 1, text.size())));
  while (fraction.ends_with('0')) fraction.pop_back();
  if (fraction.size() > places || std::ranges::none_of(text, is_digit)) return std::nullopt;
  fraction.resize(places, '0');
  return parse_number<int64_t>(std::string(text.substr(0, point)) + fraction);
}

/// In thousandths of an arc second, from 2^31 at the equator or the prime meridian.
uint32_t take_angle(RdataWords& words, uint32_t most_degrees, std::string_view plus, std::string_view minus) {
  const std::string sides = fmt::format("{} or {}", plus, minus);
  const auto is_side = [&](std::string_view word) {
    return equals_ignoring_case(word, plus) || equals_ignoring_case(word, minus);
  };
  constexpr uint32_t minute = 60'000;
  uint32_t angle = 60 * minute * read_number(words.take("degrees"), most_degrees);
  std::string_view word = words.take(sides);
  if (!is_side(word)) angle += minute * read_number(std::exchange(word, words.take(sides)), 59);
  if (!is_side(word)) {
    const int64_t seconds = parse_fixed_point(word, 3).value_or(-1);
    if (seconds < 0 || seconds >= minute) reject(word, "a number of seconds from 0 to 59.999");
    angle += static_cast<uint32_t>(seconds);
    word = words.take(sides);
  }
  if (!is_side(word)) reject(word, sides);
  if (angle > 60 * minute * most_degrees) {
    throw BadRdata(fmt::format("an angle is over {} degrees", most_degrees));
  }
  constexpr uint32_t zero = 1U << 31;
  return equals_ignoring_case(word, plus) ? zero + angle : zero - angle;
}

int64_t read_centimetres(std::string_view word, int64_t least, int64_t most) {
  const bool has_unit = to_lower(word.back()) == 'm';
  const std::string_view number = word.substr(0, word.size() - (has_unit ? 1 : 0));
  const auto length = parse_fixed_point(number.substr(number.starts_with('+') ? 1 : 0), 2);
  if (!length || *length < least || *length > most) {
    reject(word, fmt::format("a length from {}m to {}.{:02}m", least / 100, most / 100, most % 100));
  }
  return *length;
}

/// One digit and a power of ten, in centimetres.
uint8_t take_precision(RdataWords& words) {
  const std::string_view word = words.take("a length");
  int64_t digit = read_centimetres(word, 0, 9'000'000'000);
  int power = 0;
  bool is_exact = true;
  for (; digit > 9; digit /= 10, ++power) is_exact &= digit % 10 == 0;
  // The RFC's own code rounds so, and real zones rely on it.
  if (!is_exact) words.warn(quote(word) + " is rounded down to its first digit, which is all that LOC keeps");
  return static_cast<uint8_t>(digit << 4 | power);
}

}  // namespace

Bytes take_location(RdataWords& words) {
  constexpr int64_t lowest = -10'000'000;
  Bytes position;
  put_u32(position, take_angle(words, 90, "N", "S"));
  put_u32(position, take_angle(words, 180, "E", "W"));
  if (words.is_done()) words.warn("LOC has no altitude; using 0m");
  const int64_t altitude =
      words.is_done() ? 0 : read_centimetres(words.take("the altitude"), lowest, lowest + UINT32_MAX);
  put_u32(position, static_cast<uint32_t>(altitude - lowest));

  Bytes head(1, '\0');                                                    // The version.
  for (const uint8_t usual : std::array<uint8_t, 3>{0x12, 0x16, 0x13}) {  // 1 m, 10 km and 10 m.
    put_u8(head, words.is_done() ? usual : take_precision(words));
  }
  return head + position;
}

}  // namespace rootwalk::zone
