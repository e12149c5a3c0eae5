#pragma once

#include <optional>
#include <vector>

#include "base/address.h"
#include "dns/name.h"

namespace rootwalk::dns {

/// Any 16-bit value is a type (RFC 3597); these are the ones that the code speaks of.
enum class Type : uint16_t {
  a = 1,
  ns = 2,
  cname = 5,
  soa = 6,
  null = 10,
  ptr = 12,
  mx = 15,
  txt = 16,
  aaaa = 28,
  srv = 33,
  dname = 39,
  opt = 41,
  ds = 43,
  sshfp = 44,
  rrsig = 46,
  nsec = 47,
  dnskey = 48,
  nsec3 = 50,
  cds = 59,
  cdnskey = 60,
  zonemd = 63,
  svcb = 64,
  https = 65,
  nxname = 128,
  ixfr = 251,
  axfr = 252,
  any = 255,
  uri = 256,
  caa = 257,
};

/// NSEC and NSEC3, which prove that something does not exist.
constexpr bool is_proof(Type type) { return type == Type::nsec || type == Type::nsec3; }
/// DS and DNSKEY, of which a chain of trust is made.
constexpr bool is_of_trust_chain(Type type) { return type == Type::ds || type == Type::dnskey; }

constexpr uint16_t class_in = 1;
constexpr uint16_t class_chaos = 3;

struct Soa {
  Name primary;
  Name admin;
  uint32_t serial = 0;
  uint32_t refresh = 0;
  uint32_t retry = 0;
  uint32_t expire = 0;
  uint32_t minimum = 0;
};

struct Record {
  Name name;
  Type type = Type::a;
  uint16_t rclass = class_in;
  uint32_t ttl = 0;
  /// With any names in it uncompressed.
  Bytes rdata;
  /// RDLENGTH as it was received, which a trace shows.
  uint16_t wire_length = 0;

  static Record of(Name name, Type type, uint32_t ttl, Bytes rdata);
  static Record of_address(Name name, uint32_t ttl, const IpAddress& address);
  static Record of_target(Name name, Type type, uint32_t ttl, const Name& target);
  static Record of_mx(Name name, uint32_t ttl, uint16_t preference, const Name& exchanger);
  static Record of_soa(Name name, uint32_t ttl, const Soa& soa);

  /// Of A and AAAA.
  std::optional<IpAddress> address() const;
  /// The name that an NS, CNAME, DNAME, PTR, MX or SRV points at.
  std::optional<Name> target() const;
  std::optional<Soa> soa() const;
  /// Of its name and data, uncompressed.
  size_t size() const { return name.wire().size() + rdata.size(); }
  /// Equal for two records exactly when they are duplicates: TTL and the case of names play no part.
  Bytes identity() const;

  bool operator==(const Record&) const = default;
};

using Records = std::vector<Record>;

/// Keeps the first of each set of duplicates.
void remove_duplicates(Records& records);

/// The CNAME that `dname` implies for `name` (RFC 6672). Empty if the target would be too long.
std::optional<Record> synthesise_alias(const Record& dname, const Name& name);

}  // namespace rootwalk::dns
