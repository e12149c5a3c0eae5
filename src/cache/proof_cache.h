#pragma once

#include <list>
#include <map>
#include <mutex>

#include "cache/byte_store.h"
#include "dns/rrset.h"

namespace rootwalk::cache {

/// Secure records from which other questions can be answered (RFC 8198): each zone's SOA, links of its NSEC
/// or NSEC3 chain, and wildcards. Unlike `ByteStore` it keeps them in order, to find the link before a name.
/// All workers share it, and what was used least lately gives way.
class ProofCache : Pinned {
 public:
  explicit ProofCache(size_t size_limit) : size_limit_(size_limit) {}

  /// The parts of a zone, each with keys of its own.
  enum class Part : char { soa, nsec, nsec3, wildcard };

  void store(const dns::Name& zone, Part part, BytesView key, const dns::RRset& set, Instant now);
  // These count the TTL down.
  std::optional<dns::RRset> find(const dns::Name& zone, Part part, BytesView key, Instant now);
  /// The set with the greatest key that is not above `key`, or else the last of the part.
  std::optional<dns::RRset> find_before(const dns::Name& zone, Part part, BytesView key, Instant now);

  void clear();
  ByteStore::Usage usage() const;

 private:
  struct Item {
    dns::RRset set;
    ByteStore::Stamp stamp;
    std::list<const Bytes*>::iterator turn;
  };
  using Items = std::map<Bytes, Item>;

  static size_t footprint(const Items::value_type& item);
  std::optional<dns::RRset> use(Items::iterator item, Instant now);
  void erase(Items::iterator item);

  size_t size_limit_;
  mutable std::mutex mutex_;
  Items items_;
  /// The keys, the next to give way first.
  std::list<const Bytes*> turns_;
  size_t bytes_ = 0;
};

}  // namespace rootwalk::cache
