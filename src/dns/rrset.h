#pragma once

#include "dns/record.h"

namespace rootwalk::dns {

/// What validation made of some data (RFC 4033 section 5), the weakest first. Bogus data is never kept.
enum class Security : uint8_t { unchecked, insecure, secure };

/// The IN records of one name and type, under one TTL (RFC 2181 section 5). It is never empty.
struct RRset {
  Name name;
  Type type = Type::a;
  uint32_t ttl = 0;
  std::vector<Bytes> rdatas;
  /// The rdata of the RRSIG records that cover it.
  std::vector<Bytes> signatures;
  Security security = Security::unchecked;

  static RRset of(const Record& record);
  /// Takes the set and its signatures out of a section, with the least TTL of its records.
  static std::optional<RRset> collect(const Records& section, const Name& name, Type type);

  Record record(size_t index = 0) const { return Record::of(name, type, ttl, rdatas.at(index)); }
  /// Of an alias.
  Name target() const { return record().target().value(); }

  bool operator==(const RRset&) const = default;
};

using RRsets = std::vector<RRset>;

/// Each run of records of one name and type becomes a set, with the signatures that follow it.
RRsets to_sets(const Records& records);
/// Without the signatures.
Records to_records(const RRsets& sets);
/// Each set is followed by its signatures.
Records to_signed_records(const RRsets& sets);

/// Null if there is none.
const RRset* find_set(const RRsets& sets, const Name& name, Type type);

/// The hosts whose addresses belong beside the records: the targets of NS, MX, SRV and PTR, and the
/// primary of an SOA.
std::vector<Name> hosts_named_in(const RRset& set);

}  // namespace rootwalk::dns
