#pragma once

#include <memory>

#include "dns/message.h"

namespace rootwalk {

/// Why data is not secure. `model/trust_text.h` puts it in words.
struct TrustFault {
  /// Of several faults of one record set, the earliest here says the most.
  enum class Kind : uint8_t {
    // Validation was given up.
    set_too_costly,
    request_too_costly,
    // The signatures on a record set.
    signature_expired,
    signature_not_yet_valid,
    signature_invalid,
    signature_labels,
    not_a_zone_key,
    key_protocol,
    key_revoked,
    signing_key_missing,
    signature_algorithm,
    foreign_signer,
    signature_missing,
    // The link from a DS record or a trust anchor to a zone's keys.
    keys_unsigned,
    keys_not_signed_by_ds_key,
    ds_digest_differs,
    ds_algorithm_differs,
    ds_key_revoked,
    ds_key_missing,
    no_keys,
    anchor_unusable,
    keys_unavailable,
    ds_unavailable,
    // The proof that something does not exist.
    denial_unproven,
    wildcard_unproven,
    denial_contradicted,
    denial_from_wrong_side,
    nsec3_parameters_differ,
    // These make data insecure, and not bogus.
    unsupported_algorithm,
    unsupported_digest,
    too_many_iterations,
    dates_unchecked,
  };

  Kind kind = Kind::signature_invalid;
  dns::Name zone;
  /// The record set at fault, or what was denied.
  dns::Name owner;
  dns::Type type = dns::Type::a;
  uint16_t key_tag = 0;
  /// The date of a signature, in seconds since 1970; or an algorithm, a digest type or a count of iterations.
  int64_t number = 0;
  /// The zone's keys were checked against a trust anchor, and not against its parent's DS records.
  bool is_anchored = false;
  /// The keys or DS records were asked of a forwarder.
  bool is_forwarded = false;

  bool is_about_dates() const {
    return kind == Kind::signature_expired || kind == Kind::signature_not_yet_valid;
  }
  /// Whether DS records from before a change of keys would explain it.
  bool may_be_for_old_ds() const { return kind >= Kind::keys_not_signed_by_ds_key && kind <= Kind::no_keys; }
};

/// Null for none. It is shared, since answers and failures are copied and few have one.
using SharedTrustFault = std::shared_ptr<const TrustFault>;

}  // namespace rootwalk
