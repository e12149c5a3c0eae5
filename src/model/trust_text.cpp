#include "model/trust_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ctime>

#include "base/text.h"
#include "dns/presentation.h"

namespace rootwalk {
namespace {

using FaultKind = TrustFault::Kind;
using ErrorCode = dns::ExtendedError::Code;

struct Wording {
  ErrorCode code;
  /// Its fields are those that `describe_in_zone` names.
  std::string_view sentence;
  std::string_view remedy;
};

constexpr std::string_view sign_again = "sign its records again";
constexpr std::string_view replace_ds = "replace or remove the DS record";
constexpr std::string_view mend_proofs = "serve a whole, current NSEC or NSEC3 chain";

Wording wording_of_signature_fault(FaultKind kind) {
  switch (kind) {
    case FaultKind::signature_expired:
      return {ErrorCode::signature_expired, "the signature on {set} by key {key} expired on {date}",
              sign_again};
    case FaultKind::signature_not_yet_valid:
      return {ErrorCode::signature_not_yet_valid,
              "the signature on {set} by key {key} is not valid until {date}",
              "check its signer's clock, and sign its records again"};
    case FaultKind::signature_labels:
      return {ErrorCode::bogus, "the signature on {set} by key {key} has a wrong count of labels",
              sign_again};
    case FaultKind::not_a_zone_key:
      return {ErrorCode::no_zone_key_bit, "key {key} is not marked as a zone key, so it cannot sign {set}",
              "sign with a key that has the zone bit"};
    case FaultKind::key_protocol:
      return {ErrorCode::dnskey_missing, "key {key} has protocol {number} and not 3, so it cannot sign {set}",
              "sign with a key of protocol 3"};
    case FaultKind::key_revoked:
      return {ErrorCode::dnskey_missing, "key {key} is revoked, so it cannot sign {set}",
              "sign with a key that is not revoked"};
    case FaultKind::signing_key_missing:
      return {ErrorCode::dnskey_missing, "key {key} signed {set}, but is not among the zone's keys",
              "publish that key, or sign with one that is published"};
    case FaultKind::signature_algorithm:
      return {ErrorCode::bogus, "{set} is signed only by key {key}, with the unsupported algorithm {number}",
              "sign with the algorithm of its DS record too"};
    case FaultKind::foreign_signer:
      return {ErrorCode::signatures_missing, "{set} is signed only in the name of another zone", sign_again};
    case FaultKind::signature_missing:
      return {ErrorCode::signatures_missing, "{set} has no signature, though the zone is signed",
              "sign those records, and send their signatures"};
    default: return {ErrorCode::bogus, "the signature on {set} by key {key} does not verify", sign_again};
  }
}

Wording wording_of_key_fault(FaultKind kind) {
  switch (kind) {
    case FaultKind::keys_unsigned:
      return {ErrorCode::signatures_missing,
              "{voucher} names key {key}, but the zone's keys came with no signature",
              "sign its keys, and have every server send signatures"};
    case FaultKind::ds_algorithm_differs:
      return {ErrorCode::dnskey_missing,
              "{voucher} for key {key} has algorithm {number}, and that key has another", replace_ds};
    case FaultKind::ds_key_revoked:
      return {ErrorCode::dnskey_missing, "{voucher} names key {key}, which the zone has revoked", replace_ds};
    case FaultKind::keys_not_signed_by_ds_key:
      return {ErrorCode::signatures_missing,
              "{voucher} names key {key}, which has not signed the zone's keys",
              "sign its DNSKEY records with that key"};
    case FaultKind::ds_digest_differs:
      return {ErrorCode::dnskey_missing, "{voucher} for key {key} has a digest that does not match that key",
              replace_ds};
    case FaultKind::ds_key_missing:
      return {ErrorCode::dnskey_missing, "{voucher} names key {key}, which is not among the zone's keys",
              replace_ds};
    case FaultKind::no_keys:
      return {ErrorCode::dnskey_missing, "{voucher} names key {key}, but the zone has no keys",
              "remove the DS record, unless the zone is signed again"};
    case FaultKind::anchor_unusable:
      return {ErrorCode::bogus, "{voucher} for key {key} has an unsupported algorithm or digest", replace_ds};
    case FaultKind::keys_unavailable:
      return {ErrorCode::dnskey_missing, "its keys could not be fetched",
              "make its servers answer for DNSKEY, over TCP too"};
    default:
      return {ErrorCode::no_reachable_authority, "its DS records could not be fetched",
              "make its servers answer for DS"};
  }
}

Wording wording_of(FaultKind kind) {
  constexpr std::string_view simplify = "use fewer keys, signatures and NSEC3 iterations";
  switch (kind) {
    case FaultKind::set_too_costly:
      return {ErrorCode::bogus, "{set} has too many keys or signatures to try, with the tag {key}", simplify};
    case FaultKind::request_too_costly:
      return {ErrorCode::bogus, "validation was given up at {set}, as it takes too much work", simplify};
    case FaultKind::denial_unproven:
      return {ErrorCode::nsec_missing, "no NSEC or NSEC3 records prove the denial of {set}", mend_proofs};
    case FaultKind::wildcard_unproven:
      return {ErrorCode::nsec_missing, "no NSEC or NSEC3 record proves that a wildcard stands for {set}",
              mend_proofs};
    case FaultKind::denial_contradicted:
      return {ErrorCode::bogus, "{set} is denied, but the NSEC or NSEC3 records show otherwise", mend_proofs};
    case FaultKind::nsec3_parameters_differ:
      return {ErrorCode::bogus, "the NSEC3 records about {set} differ in salt or iterations", mend_proofs};
    case FaultKind::denial_from_wrong_side:
      return {ErrorCode::bogus, "{set} is denied from the wrong side of a zone cut",
              "have DS answered by the parent of a cut, and all else by the child"};
    case FaultKind::unsupported_algorithm:
      return {ErrorCode::unsupported_algorithm,
              "not validated, since key {key} has the unsupported algorithm {number}", ""};
    case FaultKind::unsupported_digest:
      return {ErrorCode::unsupported_digest,
              "not validated, since the DS for key {key} has the unsupported digest type {number}", ""};
    case FaultKind::too_many_iterations:
      return {ErrorCode::nsec3_iterations, "not validated, since its NSEC3 records have {number} iterations",
              ""};
    case FaultKind::dates_unchecked:
      return {ErrorCode::other,
              "a time server's name is not validated by date, since this host's clock may be wrong", ""};
    default:
      return kind <= FaultKind::signature_missing ? wording_of_signature_fault(kind)
                                                  : wording_of_key_fault(kind);
  }
}

/// A likelier cause than a mistake by the zone.
struct LocalCause {
  std::string_view hint;
  std::string_view remedy;
};

std::optional<LocalCause> local_cause_of(const TrustFault& fault) {
  constexpr std::string_view change_forwarder = "use a forwarder that passes on DNSSEC records";
  const bool is_root = fault.zone.is_root();
  const auto is = [&](auto... kinds) { return ((fault.kind == kinds) || ...); };
  if (is_root && fault.is_about_dates()) {
    return LocalCause{"; this host's clock may be wrong", "check this host's clock"};
  }
  const bool lacks_first_records = is(FaultKind::keys_unsigned) || (is_root && is(FaultKind::no_keys));
  if (fault.is_forwarded && fault.is_anchored && lacks_first_records) {
    return LocalCause{"; the forwarder may drop DNSSEC records", change_forwarder};
  }
  if (fault.is_forwarded && is(FaultKind::keys_unavailable, FaultKind::ds_unavailable)) {
    return LocalCause{"", change_forwarder};
  }
  if (is_root && is(FaultKind::keys_unavailable)) {
    return LocalCause{"", "check that large replies, and DNS over TCP, reach this host"};
  }
  return std::nullopt;
}

/// Its middle gives way, so that the key and the date still fit the smallest reply.
std::string short_text_of(const dns::Name& name) {
  constexpr size_t kept_of_each_end = 30;
  return without_middle(name.to_string(), kept_of_each_end, "...");
}

}  // namespace

std::string date_text(int64_t seconds) {
  const std::time_t time = seconds;
  std::tm parts{};
  gmtime_r(&time, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d at %H:%M UTC", &parts)};
}

std::string describe_in_zone(const TrustFault& fault) {
  const std::string set = short_text_of(fault.owner) + " " + dns::to_string(fault.type);
  const std::string date = date_text(fault.number);
  const std::string_view voucher = fault.is_anchored ? "the trust anchor" : "the parent's DS";
  return fmt::format(fmt::runtime(wording_of(fault.kind).sentence), fmt::arg("set", set),
                     fmt::arg("key", fault.key_tag), fmt::arg("number", fault.number), fmt::arg("date", date),
                     fmt::arg("voucher", voucher))
      .append(local_cause_of(fault).value_or(LocalCause()).hint);
}

std::string describe(const TrustFault& fault) {
  return fmt::format("zone {}: {}", fault.zone.to_string(), describe_in_zone(fault));
}

std::string keys_text(const std::vector<uint16_t>& tags) {
  return fmt::format("key{} {}", tags.size() == 1 ? "" : "s", fmt::join(tags, ", "));
}

dns::ExtendedError::Code extended_code_of(const TrustFault& fault) { return wording_of(fault.kind).code; }

Party party_at_fault(const TrustFault& fault) {
  if (local_cause_of(fault)) return Party::resolver;
  if (fault.kind == FaultKind::ds_unavailable) return Party::parent;
  // A zone that rolls its key over owes nothing to an anchor that it does not know of.
  if (fault.is_anchored && fault.kind == FaultKind::keys_not_signed_by_ds_key) return Party::resolver;
  if (fault.kind < FaultKind::ds_digest_differs || fault.kind > FaultKind::anchor_unusable) {
    return Party::zone;
  }
  return fault.is_anchored ? Party::resolver : Party::parent;
}

std::string_view remedy_for(const TrustFault& fault) {
  if (const auto local = local_cause_of(fault)) return local->remedy;
  return party_at_fault(fault) == Party::resolver ? "replace or remove the trust anchor"
                                                  : wording_of(fault.kind).remedy;
}

}  // namespace rootwalk
