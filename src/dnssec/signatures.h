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
  uint32_t original_ttl = 0;
  // In seconds since 1970.
  int64_t checked_at = 0;
  int64_t expires_at = 0;
  Algorithm algorithm{};

  /// What a check of the same records with another TTL would give at that time. Empty if it might fail.
  std::optional<Verified> again(uint32_t other_ttl, WallTime now) const;

  bool is_from_wildcard(const dns::Name& owner) const { return labels < signed_labels(owner); }
};

using Verification = Result<Verified, TrustFault>;

/// `keys` is the zone's DNSKEY set, which is trusted already.
Verification verify_set(const dns::RRset& set, const dns::RRset& keys, const Checker& checker);
/// Whether a key that one of the trusted `ds` records names has signed the zone's `keys`.
Verification verify_keys(const dns::RRset& keys, const dns::RRset& ds, const Checker& checker);

/// Whether this one key has signed the zone's `keys`, even if it is revoked.
Verification verify_by(const dns::RRset& keys, Dnskey key, const Checker& checker);

/// Why none of a zone's DS records can be used, if none can. That makes the zone insecure.
std::optional<TrustFault> lack_of_support(const dns::RRset& ds, const Support& support = {});
/// The most that either of the checks above can take, in checks with P-256.
size_t cost_of(const dns::RRset& set, const dns::RRset& keys);
/// Its dates wrap around, and are taken as those nearest to `now`.
Validity validity_of(const Rrsig& signature, WallTime now);

/// Whether the set has signatures, and none has expired.
bool has_current_signatures(const dns::RRset& set, WallTime now);

}  // namespace rootwalk::dnssec
