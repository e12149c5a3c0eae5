#include "dnssec/canonical.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::dnssec {
namespace {

/// Where the names stand in a type's data: after some fixed bytes, and then some strings.
struct NamesInData {
  uint16_t type;
  uint8_t bytes_before;
  uint8_t names;
  uint8_t strings_before = 0;
};

/// The types whose names are signed in lower case. NSEC is not among them (RFC 6840 section 5.1).
constexpr NamesInData lowercased_types[]{
    {2, 0, 1},      // NS
    {3, 0, 1},      // MD
    {4, 0, 1},      // MF
    {5, 0, 1},      // CNAME
    {6, 0, 2},      // SOA
    {7, 0, 1},      // MB
    {8, 0, 1},      // MG
    {9, 0, 1},      // MR
    {12, 0, 1},     // PTR
    {14, 0, 2},     // MINFO
    {15, 2, 1},     // MX
    {17, 0, 2},     // RP
    {18, 2, 1},     // AFSDB
    {21, 2, 1},     // RT
    {24, 18, 1},    // SIG
    {26, 2, 2},     // PX
    {30, 0, 1},     // NXT
    {33, 6, 1},     // SRV
    {35, 4, 1, 3},  // NAPTR
    {36, 2, 1},     // KX
    {39, 0, 1},     // DNAME
};

}  // namespace

Bytes canonical_rdata(dns::Type type, Bytes rdata) {
  const auto* layout = std::ranges::find(lowercased_types, static_cast<uint16_t>(type), &NamesInData::type);
  if (layout == std::end(lowercased_types)) return rdata;
  size_t at = layout->bytes_before;
  for (size_t left = layout->strings_before; left > 0 && at < rdata.size(); --left) {
    at += 1 + get_u8(rdata, at);
  }
  for (size_t left = layout->names; left > 0 && at < rdata.size(); --left) {
    // No length byte is a letter.
    for (const size_t end = at + dns::wire_name_size(BytesView(rdata).substr(at)); at < end; ++at) {
      rdata[at] = to_lower(rdata[at]);
    }
  }
  return rdata;
}

Bytes sort_key_of(const dns::Name& name) {
  Bytes key;
  std::vector<BytesView> labels = name.labels();
  std::ranges::reverse(labels);
  for (const BytesView label : labels) {
    for (const char c : label) {
      // A zero ends a label, so the two lowest bytes are escaped in a way that keeps their order.
      const bool is_escaped = c == 0 || c == 1;
      if (is_escaped) key += '\1';
      key += is_escaped ? static_cast<char>(c + 1) : to_lower(c);
    }
    key += '\0';
  }
  return key;
}

Bytes signed_data(const dns::RRset& set, const Rrsig& signature) {
  const bool is_expanded = signature.labels < set.name.label_count();
  Bytes head =
      is_expanded ? "\1*" + to_lower(set.name.suffix(signature.labels).wire()) : to_lower(set.name.wire());
  put_u16(head, static_cast<uint16_t>(set.type));
  put_u16(head, dns::class_in);
  put_u32(head, signature.original_ttl);

  std::vector<Bytes> rdatas;
  rdatas.reserve(set.rdatas.size());
  for (const Bytes& rdata : set.rdatas) rdatas.push_back(canonical_rdata(set.type, rdata));
  std::ranges::sort(rdatas);
  rdatas.erase(std::unique(rdatas.begin(), rdatas.end()), rdatas.end());

  Bytes data = Bytes(signature.fixed_fields).append(to_lower(signature.signer.wire()));
  for (const Bytes& rdata : rdatas) {
    put_u16(data.append(head), rdata.size());
    data += rdata;
  }
  return data;
}

}  // namespace rootwalk::dnssec
