#pragma once

#include "dns/rrset.h"

/// The data of DNSSEC's record types (RFC 4034, 5155). Each value views the bytes that it was read from, and
/// `read` is empty for bytes that are not such data.
namespace rootwalk::dnssec {

struct Dnskey {
  static constexpr uint16_t zone_flag = 0x100;
  static constexpr uint16_t revoked_flag = 0x80;
  static constexpr uint16_t entry_point_flag = 1;
  static constexpr uint8_t only_protocol = 3;

  uint16_t flags = 0;
  uint8_t protocol = 0;
  uint8_t algorithm = 0;
  uint16_t tag = 0;
  BytesView public_key;
  BytesView rdata;

  static std::optional<Dnskey> read(BytesView rdata);
  bool is_zone_key() const { return (flags & zone_flag) != 0; }
  bool is_revoked() const { return (flags & revoked_flag) != 0; }
};

struct Ds {
  uint16_t tag = 0;
  uint8_t algorithm = 0;
  uint8_t digest_type = 0;
  BytesView digest;

  static std::optional<Ds> read(BytesView rdata);
};

struct Rrsig {
  uint8_t algorithm = 0;
  uint8_t labels = 0;
  uint32_t original_ttl = 0;
  uint32_t expiration = 0;
  uint32_t inception = 0;
  uint16_t tag = 0;
  dns::Name signer;
  /// All that stands in front of the signer's name.
  BytesView fixed_fields;
  BytesView signature;

  static std::optional<Rrsig> read(BytesView rdata);
};

/// The types that exist at a name.
class TypeBitmap {
 public:
  /// Of a name that only has children.
  TypeBitmap() = default;
  static std::optional<TypeBitmap> read(BytesView bytes);
  static Bytes write(std::vector<dns::Type> types);

  bool is_empty() const { return windows_.empty(); }
  bool has(dns::Type type) const;
  /// Whether it is the parent's side of a zone cut.
  bool is_delegation() const { return has(dns::Type::ns) && !has(dns::Type::soa); }

 private:
  BytesView windows_;
};

struct Nsec {
  dns::Name next;
  TypeBitmap types;

  static std::optional<Nsec> read(BytesView rdata);
};

/// Only one with a known hash and known flags is read (RFC 5155 sections 8.1 and 8.2).
struct Nsec3 {
  static constexpr size_t hash_size = 20;

  bool is_opt_out = false;
  uint16_t iterations = 0;
  BytesView salt;
  BytesView next_hash;
  TypeBitmap types;

  static std::optional<Nsec3> read(BytesView rdata);
  /// The hash that the first label of a record's owner spells.
  static std::optional<Bytes> hash_in(const dns::Name& owner);
};

/// Whether the two, each a key, a signature or a DS record, have one tag and algorithm.
bool names_key(const auto& naming, const auto& key) {
  return naming.tag == key.tag && naming.algorithm == key.algorithm;
}

/// Those that can be read.
template <class Data>
std::vector<Data> read_all(const std::vector<Bytes>& rdatas) {
  std::vector<Data> all;
  all.reserve(rdatas.size());
  for (const Bytes& rdata : rdatas) {
    if (auto data = Data::read(rdata)) all.push_back(std::move(*data));
  }
  return all;
}

/// What a signature's count of labels is if no wildcard stood for the name: a leading `*` does not count.
size_t signed_labels(const dns::Name& owner);
/// Whether a signature on the set says that it came from a wildcard.
bool claims_wildcard(const dns::RRset& set);
/// Empty if it would be too long.
std::optional<dns::Name> wildcard_below(const dns::Name& name);

}  // namespace rootwalk::dnssec
