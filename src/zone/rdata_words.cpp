#include "zone/rdata_words.h"

#include <fmt/format.h>

#include <utility>

#include "base/text.h"
#include "dns/presentation.h"
#include "zone/master_syntax.h"

namespace rootwalk::zone {

void reject(std::string_view word, std::string_view expected) {
  throw BadRdata(fmt::format("{} is not {}", quote(word), expected));
}

uint32_t read_number(std::string_view word, uint32_t most) {
  const auto number = parse_number<uint32_t>(word);
  if (!number || *number > most) reject(word, fmt::format("a number from 0 to {}", most));
  return *number;
}

Bytes read_text(std::string_view word) {
  Bytes text;
  for (std::string_view rest = unquoted(word); !rest.empty();) {
    const auto byte = rest.front() == '\\' ? take_escaped(rest) : std::exchange(rest, rest.substr(1)).front();
    if (!byte) throw BadRdata(quote(word) + " has a broken \\ escape");
    text += *byte;
  }
  return text;
}

Bytes read_hex(std::string_view digits) {
  if (digits.size() % 2 != 0) throw BadRdata(quote(digits) + " has an odd number of hex digits");
  auto bytes = dns::parse_hex(digits);
  if (!bytes) reject(digits, "hexadecimal");
  return std::move(*bytes);
}

Bytes read_base64(std::string_view text) {
  auto bytes = dns::parse_base64(text);
  if (!bytes) reject(text, "base64");
  return std::move(*bytes);
}

Bytes read_ipv4(std::string_view word) {
  const auto address = IpAddress::parse(word);
  if (!address || word.find(':') != std::string_view::npos) reject(word, "an IPv4 address");
  return Bytes(address->bytes());
}

Bytes read_ipv6(std::string_view word) {
  const auto address = IpAddress::parse(word);
  if (!address || word.find(':') == std::string_view::npos) reject(word, "an IPv6 address");
  return Bytes(address->ipv6_bytes());
}

Bytes with_length(const Bytes& bytes, std::string_view word) {
  if (bytes.size() > UINT8_MAX) {
    throw BadRdata(fmt::format("{} has {} bytes, and 255 fit", quote(word), bytes.size()));
  }
  return static_cast<char>(bytes.size()) + bytes;
}

std::string_view RdataWords::take(std::string_view what) {
  if (is_done()) throw BadRdata(fmt::format("it ends where {} should follow", what));
  return std::exchange(words_, words_.subspan(1)).front();
}

std::string RdataWords::take_rest(std::string_view what) {
  std::string text(take(what));
  while (!is_done()) text += take(what);
  return text;
}

Bytes RdataWords::take_name() {
  const auto name = read_name_(take("a name"));
  if (!name) throw BadRdata(name.error().message);
  return Bytes(name->wire());
}

}  // namespace rootwalk::zone
