#pragma once

#include "dns/edns.h"
#include "model/trust_fault.h"

/// Faults in a chain of trust, in words.
namespace rootwalk {

/// "zone z: the signature on www.z A by key 41207 expired on 2026-12-10 at 08:00 UTC"
std::string describe(const TrustFault& fault);
/// The same, without the zone in front.
std::string describe_in_zone(const TrustFault& fault);
/// "2026-12-10 at 08:00 UTC", from seconds since 1970.
std::string date_text(int64_t seconds);
/// "key 20326", or "keys 20326, 38696".
std::string keys_text(const std::vector<uint16_t>& tags);
dns::ExtendedError::Code extended_code_of(const TrustFault& fault);

/// Who can mend a fault.
enum class Party : uint8_t { zone, parent, resolver };
Party party_at_fault(const TrustFault& fault);
/// What that party must do, worded to follow "must".
std::string_view remedy_for(const TrustFault& fault);

}  // namespace rootwalk
