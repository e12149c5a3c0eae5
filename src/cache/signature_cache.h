#pragma once

#include "cache/byte_store.h"
#include "dnssec/signatures.h"

namespace rootwalk::cache {

/// The SOA, NSEC and NSEC3 sets that have verified, since a zone's next denial is likely to bring them again.
/// An entry is found only by the very bytes of the set, its signatures and the keys, so it is never outdated.
class SignatureCache {
 public:
  /// It ignores other types, and very large sets.
  void store(const dns::RRset& set, const dns::RRset& keys, const dnssec::Verified& verified);
  std::optional<dnssec::Verified> find(const dns::RRset& set, const dns::RRset& keys, WallTime now);

 private:
  ByteStore store_{1 << 20};
};

}  // namespace rootwalk::cache
