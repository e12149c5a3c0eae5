#pragma once

#include <span>

#include "dns/record.h"

namespace rootwalk::zone {

/// The kinds of field that record data is made of.
enum class Field : uint8_t {
  none,
  u8,
  u16,
  u32,
  period,
  date,
  type,
  algorithm,
  certificate_type,
  dane_usage,
  dane_selector,
  dane_matching,
  ipv4,
  ipv6,
  locator64,
  eui48,
  eui64,
  location,
  name,
  // Each of these starts with its length.
  string,
  tag,
  salt,
  hash,
  // Each of these runs to the end of the data, and has at least a byte.
  hex,
  base64,
  strings,
  nsap,
  atma,
  services,
  ipsec_key,
  host_identity,
  // Each of these runs to the end of the data, and may be empty.
  optional_string,
  optional_base64,
  text,
  types,
  prefixes,
  svc_params,
};

/// The fields of a type, in order. Empty for a type that can only be written as `\# LENGTH HEX`.
std::span<const Field> layout_of(dns::Type type);

/// Whether the bytes are whole data of that type, with no name compressed.
bool fits_layout(dns::Type type, BytesView rdata);

}  // namespace rootwalk::zone
