#include "base/address.h"

#include <arpa/inet.h>
#include <net/if.h>

#include <algorithm>
#include <cstring>

#include "base/text.h"

namespace rootwalk {
namespace {

constexpr std::array<uint8_t, 12> mapped_prefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};

std::string interface_name(uint32_t index) {
  char name[IF_NAMESIZE];
  return if_indextoname(index, name) != nullptr ? name : std::to_string(index);
}

}  // namespace

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return std::nullopt;
  const std::string terminated(text);
  char bytes[16];
  if (inet_pton(AF_INET, terminated.c_str(), bytes) == 1) return from_bytes({bytes, 4});
  if (inet_pton(AF_INET6, terminated.c_str(), bytes) == 1) return from_bytes({bytes, 16});
  return std::nullopt;
}

std::optional<IpAddress> IpAddress::parse_with_scope(std::string_view text) {
  const size_t percent = text.find('%');
  const auto address = parse(text.substr(0, percent));
  if (!address || percent == std::string_view::npos) return address;
  if (!address->is_link_local()) return std::nullopt;
  const std::string interface(text.substr(percent + 1));
  const uint32_t index = parse_number<uint32_t>(interface).value_or(if_nametoindex(interface.c_str()));
  return index != 0 ? std::optional(address->with_scope(index)) : std::nullopt;
}

IpAddress IpAddress::with_scope(uint32_t scope) const {
  IpAddress scoped = *this;
  scoped.scope_ = is_link_local() ? scope : 0;
  return scoped;
}

std::optional<IpAddress> IpAddress::from_bytes(BytesView bytes) {
  IpAddress address;
  if (bytes.size() == 16) {
    std::memcpy(address.octets_.data(), bytes.data(), 16);
  } else if (bytes.size() == 4) {
    std::ranges::copy(mapped_prefix, address.octets_.begin());
    std::memcpy(&address.octets_[mapped_prefix.size()], bytes.data(), 4);
  } else {
    return std::nullopt;
  }
  return address;
}

bool IpAddress::is_v4() const {
  return std::equal(mapped_prefix.begin(), mapped_prefix.end(), octets_.begin());
}

bool IpAddress::is_unspecified() const { return bytes().find_first_not_of('\0') == BytesView::npos; }

bool IpAddress::is_local() const {
  if (is_v4()) return octets_[12] == 127 || octets_[12] == 0;
  return bytes().find_first_not_of('\0') >= 15 && octets_[15] <= 1;
}

bool IpAddress::is_multicast() const { return is_v4() ? (octets_[12] & 0xf0) == 0xe0 : octets_[0] == 0xff; }

BytesView IpAddress::bytes() const { return ipv6_bytes().substr(is_v4() ? mapped_prefix.size() : 0); }

std::string IpAddress::to_string() const {
  if (!is_v4()) {
    char text[INET6_ADDRSTRLEN];
    inet_ntop(AF_INET6, octets_.data(), text, sizeof text);
    return scope_ != 0 ? std::string(text) + "%" + interface_name(scope_) : text;
  }
  char text[16];  // inet_ntop goes through sprintf for IPv4, which shows in a profile.
  char* end = text;
  for (const char octet : bytes()) {
    end = std::to_chars(end, end + 3, static_cast<uint8_t>(octet)).ptr;
    *end++ = '.';
  }
  return {text, end - 1};
}

std::optional<Endpoint> Endpoint::parse(std::string_view text, uint16_t default_port) {
  const auto parse_host = [](std::string_view host) -> std::optional<IpAddress> {
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    return IpAddress::parse_with_scope(bracketed ? host.substr(1, host.size() - 2) : host);
  };
  if (const auto address = parse_host(text)) return Endpoint{*address, default_port};

  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto address = parse_host(text.substr(0, colon));
  const auto port = parse_number<uint16_t>(text.substr(colon + 1));
  if (!address || !port || *port == 0) return std::nullopt;
  return Endpoint{*address, *port};
}

std::optional<Endpoint> Endpoint::parse_with_localhost(std::string_view text, uint16_t default_port) {
  const std::string_view host = text.substr(0, text.find(':'));
  if (!equals_ignoring_case(host, "localhost")) return parse(text, default_port);
  return parse(std::string("127.0.0.1").append(text.substr(host.size())), default_port);
}

std::string Endpoint::to_string() const {
  std::string text = address.is_v4() ? address.to_string() : "[" + address.to_string() + "]";
  append_number(text += ':', port);
  return text;
}

std::optional<Cidr> Cidr::parse(std::string_view text) {
  const size_t slash = text.find('/');
  const auto network = IpAddress::parse(text.substr(0, slash));
  if (!network) return std::nullopt;
  const size_t width = 8 * network->bytes().size();
  const auto length = slash == std::string_view::npos ? width : parse_number<size_t>(text.substr(slash + 1));
  if (!length || *length > width) return std::nullopt;
  Cidr range;
  range.network_ = *network;
  range.prefix_bits_ = 128 - width + *length;
  return range;
}

bool Cidr::contains(const IpAddress& address) const {
  const size_t whole = prefix_bits_ / 8;
  const size_t rest = prefix_bits_ % 8;
  if (address.is_v4() != network_.is_v4()) return false;
  if (std::memcmp(address.octets_.data(), network_.octets_.data(), whole) != 0) return false;
  return rest == 0 || (address.octets_[whole] ^ network_.octets_[whole]) >> (8 - rest) == 0;
}

IpAddress Cidr::first() const {
  IpAddress address = network_;
  for (size_t bit = prefix_bits_; bit < 128; ++bit) {
    address.octets_[bit / 8] &= static_cast<uint8_t>(~(0x80U >> bit % 8));
  }
  return address;
}

std::string Cidr::to_string() const { return network_.to_string() + "/" + std::to_string(length()); }

bool Cidr::is_loopback() const {
  return AddressSet::loopback().contains(network_) && prefix_bits_ >= (network_.is_v4() ? 104 : 128);
}

AddressSet AddressSet::of(std::initializer_list<std::string_view> cidrs) {
  AddressSet set;
  for (const std::string_view text : cidrs) set.add(Cidr::parse(text).value());
  return set;
}

AddressSet AddressSet::loopback_and_private() {
  return of({"127.0.0.0/8", "::1", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16",
             "fc00::/7", "fe80::/10"});
}

void AddressSet::add(const Cidr& range) {
  ranges_.push_back(range);
  const IpAddress first = range.first();
  Outermost& outermost = range.network_.is_v4() ? v4_ : v6_;
  if (const Cidr* around = find(first); around != nullptr && around->prefix_bits_ <= range.prefix_bits_) {
    return;
  }
  auto next = outermost.lower_bound(first);
  while (next != outermost.end() && range.contains(next->first)) next = outermost.erase(next);
  outermost.emplace(first, range);
}

const Cidr* AddressSet::find(const IpAddress& address) const {
  const Outermost& outermost = address.is_v4() ? v4_ : v6_;
  const auto after = outermost.upper_bound(address);
  if (after == outermost.begin()) return nullptr;
  const Cidr& before = std::prev(after)->second;
  return before.contains(address) ? &before : nullptr;
}

bool AddressSet::contains(const IpAddress& address) const { return find(address) != nullptr; }

}  // namespace rootwalk
