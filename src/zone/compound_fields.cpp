#include "zone/compound_fields.h"

#include <netdb.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk::zone {
namespace {

void set_bit(Bytes& bitmap, size_t bit) {
  if (bitmap.size() <= bit / 8) bitmap.resize(bit / 8 + 1);
  bitmap[bit / 8] = static_cast<char>(bitmap[bit / 8] | 0x80 >> bit % 8);
}

Bytes read_prefix(std::string_view word) {
  const bool is_negated = word.starts_with('!');
  const size_t colon = word.find(':');
  const size_t slash = word.find('/');
  const bool is_v4 = word.starts_with(is_negated ? "!1:" : "1:");
  if ((!is_v4 && !word.starts_with(is_negated ? "!2:" : "2:")) || slash == std::string_view::npos) {
    reject(word, "a prefix such as 1:192.0.2.0/24 or !2:2001:db8::/32");
  }
  Bytes address = (is_v4 ? read_ipv4 : read_ipv6)(word.substr(colon + 1, slash - colon - 1));
  address.erase(address.find_last_not_of('\0') + 1);
  Bytes bytes;
  put_u16(bytes, is_v4 ? 1 : 2);
  put_u8(bytes, read_number(word.substr(slash + 1), is_v4 ? 32 : 128));
  put_u8(bytes, (is_negated ? 0x80 : 0) | address.size());
  return bytes + address;
}

uint32_t read_protocol(std::string_view word) {
  if (is_digit(word.front())) return read_number(word, UINT8_MAX);
  const std::string name = to_lower(printable(word));
  if (name == "tcp" || name == "udp") return name == "tcp" ? IPPROTO_TCP : IPPROTO_UDP;
  protoent entry{};
  protoent* found = nullptr;
  std::array<char, 1024> room{};
  getprotobyname_r(name.c_str(), &entry, room.data(), room.size(), &found);
  if (found == nullptr || entry.p_proto > UINT8_MAX) reject(word, "a protocol in /etc/protocols");
  return static_cast<uint32_t>(entry.p_proto);
}

uint32_t read_service(std::string_view word, uint32_t protocol) {
  if (std::ranges::all_of(word, is_digit)) return read_number(word, UINT16_MAX);
  servent entry{};
  servent* found = nullptr;
  std::array<char, 1024> room{};
  getservbyname_r(to_lower(printable(word)).c_str(), protocol == IPPROTO_UDP ? "udp" : "tcp", &entry,
                  room.data(), room.size(), &found);
  if (found == nullptr) reject(word, "a port, or a service in /etc/services");
  return ntohs(static_cast<uint16_t>(entry.s_port));
}

std::string without_dots(std::string text) {
  std::erase(text, '.');
  return text;
}

}  // namespace

Bytes take_type_bitmap(RdataWords& words) {
  std::map<size_t, Bytes> windows;
  while (!words.is_done()) {
    const std::string_view word = words.take("a type");
    const auto type = dns::parse_type(word);
    if (!type) reject(word, "a record type");
    set_bit(windows[static_cast<size_t>(*type) / 256], static_cast<size_t>(*type) % 256);
  }
  Bytes bytes;
  for (const auto& [window, bitmap] : windows) {
    put_u8(bytes, window);
    put_u8(bytes, bitmap.size());
    bytes += bitmap;
  }
  return bytes;
}

Bytes take_prefixes(RdataWords& words) {
  Bytes bytes;
  while (!words.is_done()) bytes += read_prefix(words.take("a prefix"));
  return bytes;
}

Bytes take_services(RdataWords& words) {
  const uint32_t protocol = read_protocol(words.take("a protocol"));
  Bytes ports;
  while (!words.is_done()) set_bit(ports, read_service(words.take("a port"), protocol));
  return static_cast<char>(protocol) + ports;
}

Bytes take_ipsec_key(RdataWords& words) {
  enum class Gateway : uint8_t { none, ipv4, ipv6, name };
  Bytes bytes = words.take_number<uint8_t>();
  const auto gateway = static_cast<Gateway>(read_number(words.take("the gateway's type"), 3));
  put_u8(bytes, static_cast<size_t>(gateway));
  bytes += words.take_number<uint8_t>();
  if (gateway == Gateway::name) {
    bytes += words.take_name();
  } else if (const std::string_view word = words.take("the gateway"); gateway != Gateway::none) {
    bytes += gateway == Gateway::ipv4 ? read_ipv4(word) : read_ipv6(word);
  } else if (word != ".") {
    reject(word, "'.', which stands for no gateway");
  }
  return words.is_done() ? bytes : bytes + read_base64(words.take_rest("the key"));
}

Bytes take_host_identity(RdataWords& words) {
  const Bytes algorithm = words.take_number<uint8_t>();
  const std::string_view digits = words.take("the tag");
  const Bytes tag = with_length(read_hex(digits), digits);
  const Bytes key = read_base64(words.take("the key"));
  Bytes bytes = tag.front() + algorithm;
  put_u16(bytes, key.size());
  bytes.append(tag, 1).append(key);
  while (!words.is_done()) bytes += words.take_name();
  return bytes;
}

Bytes take_nsap(RdataWords& words) {
  const std::string text = words.take_rest("an address");
  const std::string digits = without_dots(text);
  if (digits.size() <= 2 || to_lower(digits.substr(0, 2)) != "0x") reject(text, "0x and hex digits");
  return read_hex(digits.substr(2));
}

Bytes take_atma(RdataWords& words) {
  const std::string text = words.take_rest("an address");
  const std::string digits = without_dots(text);
  const bool is_e164 = digits.starts_with('+');
  if (digits.size() < 2 || (is_e164 && !std::all_of(digits.begin() + 1, digits.end(), is_digit))) {
    reject(text, "hex digits, or + and a telephone number");
  }
  return is_e164 ? '\1' + digits.substr(1) : '\0' + read_hex(digits);
}

}  // namespace rootwalk::zone
