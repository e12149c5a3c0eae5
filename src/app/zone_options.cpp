#include "app/zone_options.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"

namespace rootwalk::app {
namespace {

/// A slash within a reverse name is that of RFC 2317.
std::vector<std::string> zones_meant_by(std::string_view text) {
  const bool keeps_slashes = to_lower(text).find("in-addr.arpa") != std::string::npos && !text.ends_with('/');
  std::string spaced(text);
  std::ranges::replace_if(
      spaced,
      [&](char c) {
        return std::string_view(",;[]\"'").find(c) != std::string_view::npos || (c == '/' && !keeps_slashes);
      },
      ' ');
  std::vector<std::string> zones;
  for (std::string_view word : split_words(spaced)) {
    remove_prefix(word, "~");
    if (!remove_prefix(word, "*.") && word != ".") remove_prefix(word, ".");
    zones.emplace_back(word == "*" || word == "#" || word.empty() ? "." : word);
  }
  return zones;
}

}  // namespace

Result<dns::Name> parse_zone_option(std::string_view text, std::string_view suffix) {
  const bool is_numeric =
      text.find_first_not_of("0123456789.") == std::string_view::npos && split(text, '.').size() > 2;
  if (is_numeric || IpAddress::parse(split(text, '/').front())) {
    return Error{quote(text) + " is neither a zone's name nor a range such as 192.168.0.0/16"};
  }
  std::vector<std::string> zones = zones_meant_by(text);
  if (zones.empty()) return Error{quote(text) + " names no zone; the root is ."};
  // Whoever escapes a character means it.
  if (zones.front() == text || text.find('\\') != std::string_view::npos) return dns::Name::parse(text);
  for (std::string& zone : zones) zone += suffix;
  return Error{fmt::format("{} is not the name of one zone; write {}{}", quote(text), join(zones, " and "),
                           zones.size() > 1 ? ", each as an option of its own" : "")};
}

std::vector<dns::Name> reverse_zones_of(const Cidr& range) {
  const IpAddress first = range.first();
  const size_t label_bits = first.is_v4() ? 8 : 4;
  const size_t labels = (range.length() + label_bits - 1) / label_bits;
  const size_t end_bit = labels * label_bits;
  std::vector<dns::Name> zones;
  for (size_t index = 0; index < size_t{1} << (end_bit - range.length()); ++index) {
    Bytes address(first.bytes());
    if (index > 0) {
      const size_t at = (end_bit - 1) / 8;
      address[at] = static_cast<char>(get_u8(address, at) | index << end_bit % 8);
    }
    zones.push_back(dns::Name::reverse_of(IpAddress::from_bytes(address).value()).suffix(labels + 2));
  }
  return zones;
}

}  // namespace rootwalk::app
