#include "zone/rdata_layout.h"

#include <algorithm>

#include "zone/svc_params.h"

namespace rootwalk::zone {
namespace {
// Of its own, so that the short names stay out of the other files of a unity build.
namespace layout {

using enum Field;

struct Row {
  uint16_t number;
  std::array<Field, 9> fields;
};

// ldns has such a table too, but it differs between versions, and is wrong for NSAP-PTR and SINK.
constexpr Row all[]{
    {1, {ipv4}},                                                         // A
    {2, {name}},                                                         // NS
    {3, {name}},                                                         // MD
    {4, {name}},                                                         // MF
    {5, {name}},                                                         // CNAME
    {6, {name, name, u32, period, period, period, period}},              // SOA
    {7, {name}},                                                         // MB
    {8, {name}},                                                         // MG
    {9, {name}},                                                         // MR
    {11, {ipv4, services}},                                              // WKS
    {12, {name}},                                                        // PTR
    {13, {string, string}},                                              // HINFO
    {14, {name, name}},                                                  // MINFO
    {15, {u16, name}},                                                   // MX
    {16, {strings}},                                                     // TXT
    {17, {name, name}},                                                  // RP
    {18, {u16, name}},                                                   // AFSDB
    {19, {string}},                                                      // X25
    {20, {string, optional_string}},                                     // ISDN
    {21, {u16, name}},                                                   // RT
    {22, {nsap}},                                                        // NSAP
    {23, {name}},                                                        // NSAP-PTR
    {24, {type, algorithm, u8, period, date, date, u16, name, base64}},  // SIG
    {25, {u16, u8, algorithm, optional_base64}},                         // KEY
    {26, {u16, name, name}},                                             // PX
    {27, {string, string, string}},                                      // GPOS
    {28, {ipv6}},                                                        // AAAA
    {29, {location}},                                                    // LOC
    {31, {hex}},                                                         // EID
    {32, {hex}},                                                         // NIMLOC
    {33, {u16, u16, u16, name}},                                         // SRV
    {34, {atma}},                                                        // ATMA
    {35, {u16, u16, string, string, string, name}},                      // NAPTR
    {36, {u16, name}},                                                   // KX
    {37, {certificate_type, u16, algorithm, base64}},                    // CERT
    {39, {name}},                                                        // DNAME
    {40, {u8, u8, u8, optional_base64}},                                 // SINK
    {42, {prefixes}},                                                    // APL
    {43, {u16, algorithm, u8, hex}},                                     // DS
    {44, {u8, u8, hex}},                                                 // SSHFP
    {45, {ipsec_key}},                                                   // IPSECKEY
    {46, {type, algorithm, u8, period, date, date, u16, name, base64}},  // RRSIG
    {47, {name, types}},                                                 // NSEC
    {48, {u16, u8, algorithm, base64}},                                  // DNSKEY
    {49, {base64}},                                                      // DHCID
    {50, {u8, u8, u16, salt, hash, types}},                              // NSEC3
    {51, {u8, u8, u16, salt}},                                           // NSEC3PARAM
    {52, {dane_usage, dane_selector, dane_matching, hex}},               // TLSA
    {53, {dane_usage, dane_selector, dane_matching, hex}},               // SMIMEA
    {55, {host_identity}},                                               // HIP
    {58, {name, name}},                                                  // TALINK
    {59, {u16, algorithm, u8, hex}},                                     // CDS
    {60, {u16, u8, algorithm, base64}},                                  // CDNSKEY
    {61, {base64}},                                                      // OPENPGPKEY
    {62, {u32, u16, types}},                                             // CSYNC
    {63, {u32, u8, u8, hex}},                                            // ZONEMD
    {64, {u16, name, svc_params}},                                       // SVCB
    {65, {u16, name, svc_params}},                                       // HTTPS
    {99, {strings}},                                                     // SPF
    {104, {u16, locator64}},                                             // NID
    {105, {u16, ipv4}},                                                  // L32
    {106, {u16, locator64}},                                             // L64
    {107, {u16, name}},                                                  // LP
    {108, {eui48}},                                                      // EUI48
    {109, {eui64}},                                                      // EUI64
    {256, {u16, u16, text}},                                             // URI
    {257, {u8, tag, text}},                                              // CAA
    {32769, {u16, algorithm, u8, hex}},                                  // DLV
};

constexpr size_t does_not_fit = SIZE_MAX;

size_t string_size(BytesView rest) { return rest.empty() ? does_not_fit : 1 + get_u8(rest, 0); }

/// The size of a run of items, each of which has its length in the last byte of its head.
size_t items_size(BytesView rest, size_t head_size, uint8_t length_mask = 0xff) {
  size_t at = 0;
  while (at + head_size <= rest.size()) at += head_size + (get_u8(rest, at + head_size - 1) & length_mask);
  return at;
}

/// The size of the field that `rest` starts with. It may be more than there is.
size_t field_size(Field field, BytesView rest) {
  switch (field) {
    case u8:
    case algorithm:
    case dane_usage:
    case dane_selector:
    case dane_matching: return 1;
    case u16:
    case type:
    case certificate_type: return 2;
    case u32:
    case period:
    case date:
    case ipv4: return 4;
    case eui48: return 6;
    case eui64:
    case locator64: return 8;
    case ipv6:
    case location: return 16;
    case name: return dns::wire_name_size(rest) > 0 ? dns::wire_name_size(rest) : does_not_fit;
    case string:
    case tag:
    case salt:
    case hash: return string_size(rest);
    case optional_string: return rest.empty() ? 0 : string_size(rest);
    case strings: return std::max<size_t>(1, items_size(rest, 1));
    case types: return items_size(rest, 2);
    case prefixes: return items_size(rest, 4, 0x7f);
    case svc_params: return are_svc_params(rest) ? rest.size() : does_not_fit;
    case optional_base64:
    case text: return rest.size();
    default: return std::max<size_t>(1, rest.size());
  }
}

}  // namespace layout
}  // namespace

std::span<const Field> layout_of(dns::Type type) {
  const auto* found = std::ranges::find(layout::all, static_cast<uint16_t>(type), &layout::Row::number);
  if (found == std::end(layout::all)) return {};
  return {found->fields.begin(), std::ranges::find(found->fields, Field::none)};
}

bool fits_layout(dns::Type type, BytesView rdata) {
  const std::span<const Field> fields = layout_of(type);
  for (const Field field : fields) {
    const size_t size = layout::field_size(field, rdata);
    if (size > rdata.size()) return false;
    rdata.remove_prefix(size);
  }
  return fields.empty() || rdata.empty();
}

}  // namespace rootwalk::zone
