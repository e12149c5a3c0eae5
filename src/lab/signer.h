#pragma once

#include "base/runtime.h"
#include "dns/record.h"

namespace rootwalk::lab {

/// How a zone is signed. The last three are mistakes that operators make.
enum class Signing : uint8_t { none, sound, expired, wrong_ds, missing_signature };

/// From its word in `servers.conf`.
std::optional<Signing> parse_signing(std::string_view word);
constexpr std::string_view signing_words = "signed, expired, wrong-ds or missing-signature";

/// What the zone's parent publishes for it, or its trust anchor if it is the root.
dns::Record ds_of(const dns::Name& origin, Signing signing);

/// Adds keys, an NSEC chain and signatures to the records of a zone, in place of any that it has.
void sign_zone(dns::Records& records, const dns::Name& origin, Signing signing, WallTime now);

}  // namespace rootwalk::lab
