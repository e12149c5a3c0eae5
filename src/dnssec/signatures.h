#pragma once

#include "dnssec/checker.h"
#include "model/trust_fault.h"

/// Whether a record set is what its zone signed (RFC 4035 section 5).
namespace rootwalk::dnssec {

/// What the signature that verified says.
struct Verified {
  /// Fewer than the owner's if the set came from a wildcard.
  uint8_t labels = 0;
  /// The set's own, cut to what the signature allows.
  uint32_t ttl = 0;

  bool is_from_wildcard(const dns::Name& owner) const { return labels < signed_labels(owner); }
};

using Verification = Result<Verified, TrustFault>;

/// `keys` is the zone's DNSKEY set, which is trusted already.
Verification verify_set(const dns::RecordSet& set, const dns::RecordSet& keys, const Checker& checker);
/// Whether a key that one of the trusted `ds` records names has signed the zone's `keys`.
Verification verify_keys(const dns::RecordSet& keys, const dns::RecordSet& ds, const Checker& checker);

/// Why none of a zone's DS records can be used, if none can. That makes the zone insecure.
std::optional<TrustFault> lack_of_support(const dns::RecordSet& ds);
/// The most that either of the checks above can take, in checks with P-256.
size_t cost_of(const dns::RecordSet& set, const dns::RecordSet& keys);
/// Whether the set has signatures, and none has expired.
bool has_current_signatures(const dns::RecordSet& set, WallTime now);

}  // namespace rootwalk::dnssec
