#pragma once

#include <array>
#include <compare>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"

namespace rootwalk {

/// IPv4 is held in its IPv6-mapped form, so addresses order as numbers and a mapped address cannot
/// slip past a rule about IPv4.
class IpAddress {
 public:
  IpAddress() = default;
  static std::optional<IpAddress> parse(std::string_view text);
  /// The same, but a link-local address may name its interface, as in `fe80::1%eth0` (RFC 4007).
  static std::optional<IpAddress> parse_with_scope(std::string_view text);
  /// From 4 or 16 bytes in network order.
  static std::optional<IpAddress> from_bytes(BytesView bytes);

  bool is_v4() const;
  bool is_unspecified() const;
  /// Whether what is sent here stays on this host: loopback, or the unspecified address.
  bool is_local() const;
  bool is_multicast() const;
  /// Of IPv6, where such an address means nothing without its scope.
  bool is_link_local() const { return octets_[0] == 0xfe && (octets_[1] & 0xc0) == 0x80; }
  /// The index of the interface, or 0.
  uint32_t scope() const { return scope_; }
  /// Only a link-local address keeps it.
  IpAddress with_scope(uint32_t scope) const;
  BytesView bytes() const;
  /// All 16, also of an IPv4-mapped address.
  BytesView ipv6_bytes() const { return {reinterpret_cast<const char*>(octets_.data()), octets_.size()}; }
  std::string to_string() const;

  auto operator<=>(const IpAddress&) const = default;

 private:
  friend class Cidr;
  std::array<uint8_t, 16> octets_{};
  uint32_t scope_ = 0;
};

struct Endpoint {
  IpAddress address;
  uint16_t port = 0;

  /// Reads `IP`, `IPv4:PORT` or `[IPv6]:PORT`. A link-local address may have its scope.
  static std::optional<Endpoint> parse(std::string_view text, uint16_t default_port);
  /// The same, where people type: `localhost` is 127.0.0.1.
  static std::optional<Endpoint> parse_with_localhost(std::string_view text, uint16_t default_port);
  std::string to_string() const;

  auto operator<=>(const Endpoint&) const = default;
};

class Cidr {
 public:
  /// Reads `IP/LENGTH`, or an address alone.
  static std::optional<Cidr> parse(std::string_view text);
  bool contains(const IpAddress& address) const;
  /// Whether it holds nothing but loopback addresses.
  bool is_loopback() const;
  IpAddress first() const;
  /// The number behind the slash.
  size_t length() const { return prefix_bits_ - (network_.is_v4() ? 96 : 0); }
  std::string to_string() const;

  bool operator==(const Cidr&) const = default;

 private:
  friend class AddressSet;

  IpAddress network_;
  size_t prefix_bits_ = 0;
};

/// A user's file may list many ranges, so none is searched for in turn.
class AddressSet {
 public:
  static AddressSet of(std::initializer_list<std::string_view> cidrs);
  static AddressSet everything() { return of({"0.0.0.0/0", "::/0"}); }
  static AddressSet loopback() { return of({"127.0.0.0/8", "::1"}); }
  static AddressSet loopback_and_private();

  void add(const Cidr& range);

  /// As they were added.
  const std::vector<Cidr>& ranges() const { return ranges_; }
  bool contains(const IpAddress& address) const;
  bool operator==(const AddressSet& other) const { return ranges_ == other.ranges_; }

 private:
  /// By their first addresses. Two ranges overlap only if one holds the other.
  using Outermost = std::map<IpAddress, Cidr>;

  const Cidr* find(const IpAddress& address) const;

  std::vector<Cidr> ranges_;
  Outermost v4_;
  Outermost v6_;
};

}  // namespace rootwalk
