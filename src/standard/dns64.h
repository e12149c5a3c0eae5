#pragma once

#include "model/resolved.h"

namespace rootwalk::standard {

/// Makes IPv6 addresses for names that have only IPv4 ones, so that a NAT64 gateway can reach them (RFC
/// 6147).
class Dns64 {
 public:
  /// Empty unless it is a prefix that RFC 6052 allows.
  static std::optional<Dns64> parse(std::string_view text);
  const Cidr& prefix() const { return prefix_; }

  static bool may_change(dns::Type type) { return type == dns::Type::aaaa || type == dns::Type::ptr; }
  /// Such a client validates for itself, and would reject what we make (section 5.5).
  static bool is_declined_by(const dns::DnssecFlags& client) {
    return client.wants_records && client.is_checking_disabled;
  }

  /// Leads from the reverse name of an address under the prefix to that of its IPv4 address. Empty for any
  /// other question.
  std::optional<Answer> reverse_alias(const dns::Question& question) const;

  /// Takes out the addresses that count as none. True if the question for A is then due.
  static bool needs_ipv4(Resolved& of_aaaa);
  Resolved combine(Resolved of_aaaa, Resolved of_a) const;

 private:
  explicit Dns64(const Cidr& prefix) : prefix_(prefix) {}

  /// Where in an IPv6 address a byte of the IPv4 one goes.
  size_t place_of(size_t byte) const;
  std::vector<Bytes> embed(const std::vector<Bytes>& addresses) const;

  Cidr prefix_;
  AddressSet unreachable_;
};

}  // namespace rootwalk::standard
