#pragma once

#include "base/runtime.h"
#include "dnssec/checker.h"
#include "dnssec/records.h"

namespace rootwalk::dnssec {

/// An Ed25519 key that follows from its zone and flags alone. Anyone can make it, so it is for labs and
/// tests, whose trust anchors then stay the same from one start to the next.
class SigningKey {
 public:
  /// Another `generation` is another key.
  SigningKey(dns::Name zone, uint16_t flags, uint8_t generation = 0);

  /// The same key, with the flag that revokes it.
  SigningKey revoked() const;

  /// The data of its DNSKEY record.
  const Bytes& rdata() const { return rdata_; }
  /// The data of the DS record that names it.
  Bytes ds() const;
  /// The data of an RRSIG record for the set.
  Bytes sign(const dns::RRset& set, const Validity& validity) const;

 private:
  dns::Name zone_;
  Bytes secret_;
  Bytes rdata_;
};

}  // namespace rootwalk::dnssec
