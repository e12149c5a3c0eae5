#pragma once

#include "dns/message.h"

namespace rootwalk::dns {

/// The largest UDP payload that no common path fragments.
constexpr uint16_t edns_udp_size = 1232;

/// An Extended DNS Error (RFC 8914).
struct ExtendedError {
  enum class Code : uint16_t {
    other = 0,
    unsupported_algorithm = 1,
    unsupported_digest = 2,
    stale_answer = 3,
    forged_answer = 4,
    bogus = 6,
    signature_expired = 7,
    signature_not_yet_valid = 8,
    dnskey_missing = 9,
    signatures_missing = 10,
    no_zone_key_bit = 11,
    nsec_missing = 12,
    blocked = 15,
    prohibited = 18,
    stale_name_error = 19,
    not_authoritative = 20,
    not_supported = 21,
    no_reachable_authority = 22,
    network_error = 23,
    nsec3_iterations = 27,
  };

  /// With the longest question, a SERVFAIL still fits 512 bytes. A longer text is cut to this if need be.
  static constexpr size_t max_text = 220;

  Code code = Code::other;
  std::string text;
};

/// What a server puts into the OPT record of a reply, beside any error.
struct OwnEdns {
  /// The most that it takes over UDP, and sends.
  uint16_t udp_size = edns_udp_size;
  uint8_t upper_rcode = 0;
  Bytes options;
};

/// What an OPT record says (RFC 6891).
struct Edns {
  /// BADVERS is 16: this value here, and 0 in the header.
  static constexpr uint8_t bad_version = 1;
  /// BADCOOKIE, whose lower four bits go into the header.
  static constexpr int bad_cookie = 23;
  /// The size of an OPT record that has no options.
  static constexpr size_t bare_size = 11;

  uint16_t udp_size = edns_udp_size;
  uint8_t upper_rcode = 0;
  uint8_t version = 0;
  bool dnssec_ok = false;
  /// CO: it takes NXDOMAIN with a compact denial (RFC 9824 section 5.1).
  bool compact_ok = false;

  static Edns from_fields(uint16_t rclass, uint32_t ttl);
  static std::optional<Edns> of(const Message& message);
  /// Reads the OPT record that `record` consists of, in place. Empty unless it is sound and of version 0.
  static std::optional<Edns> peek(BytesView record);
  /// What we answer to it.
  Edns echo(const OwnEdns& own = {}) const {
    return {own.udp_size, own.upper_rcode, 0, dnssec_ok, compact_ok};
  }
  uint32_t ttl_field() const;
  Record to_record(const std::optional<ExtendedError>& error = std::nullopt) const;
};

/// What a request says of DNSSEC (RFC 4035 section 3.2, RFC 6840 section 5.8).
struct DnssecFlags {
  /// DO: it wants signatures and proofs.
  bool wants_records = false;
  /// CD: it takes data that has not been validated.
  bool is_checking_disabled = false;
  /// Whether a secure reply to it gets AD.
  bool wants_verdict = false;

  /// `bits` are the header's Z, AD and CD.
  static DnssecFlags of(uint8_t bits, const std::optional<Edns>& edns) {
    const bool has_do = edns && edns->dnssec_ok;
    const bool has_cd = (bits & Header::checking_disabled) != 0;
    return {has_do, has_cd, !has_cd && (has_do || (bits & Header::authentic_data) != 0)};
  }
};

enum class EdnsOption : uint16_t { nsid = 3, cookie = 10, padding = 12, extended_error = 15 };

/// The first of that kind in the rdata of an OPT record.
std::optional<BytesView> find_option(BytesView rdata, EdnsOption kind);
std::optional<BytesView> find_option(const Message& message, EdnsOption kind);
void append_option(Bytes& rdata, EdnsOption kind, BytesView data);

/// Whether the rdata of an OPT record is a run of whole options.
bool has_whole_options(BytesView rdata);

}  // namespace rootwalk::dns
