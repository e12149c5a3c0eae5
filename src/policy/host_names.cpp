#include "policy/host_names.h"

#include <algorithm>

#include "base/text.h"
#include "dns/name.h"

namespace rootwalk::policy {
namespace {

/// Each character of a host name in lower case, and zero for the others. Tests on each would be mispredicted.
constexpr std::array<char, 256> host_characters = [] {
  std::array<char, 256> table{};
  for (char c = '-'; c <= 'z'; ++c) {
    if (is_letter(c) || is_digit(c) || c == '-' || c == '_' || c == '.') table[c] = to_lower(c);
  }
  return table;
}();

}  // namespace

Result<Bytes> parse_host_name(std::string_view text) {
  const auto bad = [text](const char* why) { return Error{quote(text) + why}; };
  const std::string_view name = text.substr(0, text.size() - (text.ends_with('.') ? 1 : 0));
  if (name.size() + 2 > dns::Name::max_size) return bad(" is longer than a name may be");
  // Each dot becomes the length of the label behind it, and the last one the root.
  Bytes wire(name.size() + 2, '.');
  name.copy(&wire[1], name.size());
  size_t start = 0;
  for (size_t at = 1; at < wire.size(); ++at) {
    const uint8_t byte = get_u8(wire, at);
    wire[at] = host_characters[byte];
    if (wire[at] == 0) return bad(byte < 0x80 ? " is not a host name" : " is not ASCII: write it as xn--");
    if (byte != '.') continue;
    const size_t length = at - start - 1;
    if (length == 0 || length > dns::Name::max_label_size) return bad(" has an empty or overlong label");
    wire[std::exchange(start, at)] = static_cast<char>(length);
  }
  if (is_digit(name.back()) && IpAddress::parse(name)) return bad(" is an address, not a name");
  wire.back() = 0;
  return wire;
}

bool is_stock_host_name(std::string_view text) {
  using namespace std::string_view_literals;
  constexpr std::array stock{"localhost"sv,     "localhost.localdomain"sv,   "local"sv,
                             "localhost4"sv,    "localhost4.localdomain4"sv, "localhost6"sv,
                             "broadcasthost"sv, "localhost6.localdomain6"sv, "0.0.0.0"sv};
  if (text.ends_with('.')) text.remove_suffix(1);
  const bool is_for_ipv6 = text.starts_with("ip6-") && text.find('.') == std::string_view::npos;
  return is_for_ipv6 || std::ranges::any_of(stock, [&](auto each) {
           return each.size() == text.size() && equals_ignoring_case(each, text);
         });
}

}  // namespace rootwalk::policy
