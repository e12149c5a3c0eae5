#pragma once

#include "dns/message.h"

namespace rootwalk::dns {

/// The largest UDP payload that no common path fragments.
constexpr uint16_t edns_udp_size = 1232;

/// An Extended DNS Error (RFC 8914).
struct ExtendedError {
  enum class Code : uint16_t {
    other = 0,
    stale_answer = 3,
    prohibited = 18,
    stale_name_error = 19,
    not_authoritative = 20,
    not_supported = 21,
    no_reachable_authority = 22,
    network_error = 23,
  };

  /// With the longest question, a SERVFAIL still fits 512 bytes.
  static constexpr size_t max_text = 220;

  Code code = Code::other;
  std::string text;
};

/// What an OPT record says (RFC 6891).
struct Edns {
  /// BADVERS is 16: this value here, and 0 in the header.
  static constexpr uint8_t bad_version = 1;

  uint16_t udp_size = edns_udp_size;
  uint8_t upper_rcode = 0;
  uint8_t version = 0;
  bool dnssec_ok = false;

  static Edns from_fields(uint16_t rclass, uint32_t ttl);
  static std::optional<Edns> of(const Message& message);
  uint32_t ttl_field() const;
  Record to_record(const std::optional<ExtendedError>& error = std::nullopt) const;
};

/// Whether the rdata of an OPT record is a run of whole options.
bool has_whole_options(BytesView rdata);

}  // namespace rootwalk::dns
