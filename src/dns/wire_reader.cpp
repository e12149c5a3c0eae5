#include "dns/wire_reader.h"

#include <utility>

#include "dns/in_place.h"
#include "dns/ldns.h"

namespace rootwalk::dns {
namespace {

constexpr size_t fixed_record_size = 10;
constexpr uint8_t pointer_bits = 0xc0;
constexpr size_t max_pointer_target = 0x3fff;

/// The types whose rdata may arrive with compressed names (RFC 3597 section 4). The rest is opaque.
bool may_be_compressed(Type type) {
  switch (static_cast<ldns_rr_type>(type)) {
    case LDNS_RR_TYPE_NS:
    case LDNS_RR_TYPE_MD:
    case LDNS_RR_TYPE_MF:
    case LDNS_RR_TYPE_CNAME:
    case LDNS_RR_TYPE_SOA:
    case LDNS_RR_TYPE_MB:
    case LDNS_RR_TYPE_MG:
    case LDNS_RR_TYPE_MR:
    case LDNS_RR_TYPE_PTR:
    case LDNS_RR_TYPE_MINFO:
    case LDNS_RR_TYPE_MX:
    case LDNS_RR_TYPE_RP:
    case LDNS_RR_TYPE_AFSDB:
    case LDNS_RR_TYPE_RT:
    case LDNS_RR_TYPE_PX:
    case LDNS_RR_TYPE_SRV:
    case LDNS_RR_TYPE_NAPTR:
    case LDNS_RR_TYPE_KX:
    case LDNS_RR_TYPE_DNAME: return true;
    default: return false;
  }
}

/// Where the one name starts, in the types that may not be compressed but are by some servers. Passed on, a
/// pointer would lead into another message.
std::optional<size_t> wrongly_compressed_at(Type type) {
  switch (static_cast<uint16_t>(type)) {
    case LDNS_RR_TYPE_NSAP_PTR:
    case LDNS_RR_TYPE_NXT:
    case LDNS_RR_TYPE_NSEC: return 0;
    case LDNS_RR_TYPE_LP:
    case static_cast<uint16_t>(Type::svcb):  // Before 1.8, ldns has no names for these two.
    case static_cast<uint16_t>(Type::https): return 2;
    case LDNS_RR_TYPE_SIG:
    case LDNS_RR_TYPE_RRSIG: return 18;
    default: return std::nullopt;
  }
}

bool has_right_length(Type type, size_t length) {
  return (type != Type::a || length == 4) && (type != Type::aaaa || length == 16);
}

/// ldns would follow 65,535 of them for each name.
bool has_too_many_pointers(BytesView wire, size_t at) {
  size_t pointers = 0;
  for (size_t size = 0; at + 1 < wire.size() && wire[at] != 0 && size <= Name::max_size;) {
    if (const size_t length = get_u8(wire, at); length < pointer_bits) {
      size += 1 + length;
      at += 1 + length;
    } else if (++pointers > max_pointers_in_a_name) {
      return true;
    } else {
      at = get_u16(wire, at) & max_pointer_target;
    }
  }
  return false;
}

/// Where the field at `at` ends. For a kind that no name ever follows, that is the end of the message.
size_t skip_field(BytesView wire, size_t at, ldns_rdf_type kind) {
  switch (kind) {
    case LDNS_RDF_TYPE_DNAME: return skip_name(wire, at);
    case LDNS_RDF_TYPE_INT8:
    case LDNS_RDF_TYPE_ALG: return at + 1;
    case LDNS_RDF_TYPE_INT16:
    case LDNS_RDF_TYPE_TYPE: return at + 2;
    case LDNS_RDF_TYPE_INT32:
    case LDNS_RDF_TYPE_TIME: return at + 4;
    case LDNS_RDF_TYPE_STR: return at + 1 + get_u8(wire, at);
    case LDNS_RDF_TYPE_HIP:
      return at + 4 <= wire.size() ? at + 4 + get_u8(wire, at) + get_u16(wire, at + 2) : wire.size();
    default: return wire.size();
  }
}

}  // namespace

bool has_too_many_pointers_in_record(BytesView wire, size_t start) {
  const size_t fixed = skip_name(wire, start);
  if (fixed + rdata_offset > wire.size() || has_too_many_pointers(wire, start)) return true;
  const size_t end = std::min(fixed + rdata_offset + get_u16(wire, fixed + rdlength_offset), wire.size());
  const ldns_rr_descriptor* layout = ldns_rr_descript(get_u16(wire, fixed));
  size_t at = fixed + rdata_offset;
  for (size_t field = 0; at < end && field < ldns_rr_descriptor_maximum(layout); ++field) {
    const ldns_rdf_type kind = ldns_rr_descriptor_field_type(layout, field);
    if (kind == LDNS_RDF_TYPE_DNAME && has_too_many_pointers(wire, at)) return true;
    at = skip_field(wire, at, kind);
  }
  return false;
}

bool holds_pointer(const Record& record) {
  const BytesView rdata = record.rdata;
  size_t at = wrongly_compressed_at(record.type).value_or(rdata.size());
  while (at < rdata.size() && rdata[at] != 0 && get_u8(rdata, at) <= Name::max_label_size) {
    at += 1 + get_u8(rdata, at);
  }
  return at < rdata.size() && get_u8(rdata, at) >= pointer_bits;
}

std::optional<Question> WireReader::question() {
  auto owner = name_at(at_);
  if (!owner || !has(4)) return std::nullopt;
  at_ += 4;
  return Question{std::move(*owner), Type{get_u16(wire_, at_ - 4)}, get_u16(wire_, at_ - 2)};
}

bool WireReader::read_questions(Message& message) {
  for (size_t left = message.header.counts[0]; left > 0; --left) {
    auto read = question();
    if (!read) return false;
    message.questions.push_back(std::move(*read));
  }
  return true;
}

std::optional<Record> WireReader::record_head() {
  record_start_ = at_;
  auto owner = name_at(at_);
  if (!owner || !has(fixed_record_size)) return std::nullopt;
  const BytesView fields = wire_.substr(std::exchange(at_, at_ + fixed_record_size));
  return Record{.name = std::move(*owner),
                .type = Type{get_u16(fields, 0)},
                .rclass = get_u16(fields, 2),
                .ttl = get_u32(fields, 4),
                .wire_length = get_u16(fields, 8)};
}

bool WireReader::read_rdata(Record& record) {
  if (!has(record.wire_length)) return false;
  at_ += record.wire_length;
  if (may_be_compressed(record.type)) {
    std::optional<Bytes> whole = parsed_rdata();
    if (whole) record.rdata = std::move(*whole);
    return whole.has_value();
  }
  record.rdata = wire_.substr(at_ - record.wire_length, record.wire_length);
  if (holds_pointer(record)) expand_one_name(record);
  return has_right_length(record.type, record.wire_length);
}

std::optional<Bytes> WireReader::parsed_rdata() const {
  if (has_too_many_pointers_in_record(wire_, record_start_)) return std::nullopt;
  size_t end = record_start_;
  ldns_rr* read = nullptr;
  if (ldns_wire2rr(&read, octets(wire_), wire_.size(), &end, LDNS_SECTION_ANSWER) != LDNS_STATUS_OK) {
    return std::nullopt;
  }
  const LdnsPtr<ldns_rr> owner(read);
  return end == at_ ? whole_rdata(*owner) : std::nullopt;
}

std::optional<Name> WireReader::name_at(size_t& position) const {
  // One without pointers is taken as it stands, which spares ldns's two allocations.
  if (std::optional<Name> whole = Name::from_wire(wire_.substr(std::min(position, wire_.size())))) {
    position += whole->wire().size();
    return whole;
  }
  if (has_too_many_pointers(wire_, position)) return std::nullopt;
  ldns_rdf* read = nullptr;
  if (ldns_wire2dname(&read, octets(wire_), wire_.size(), &position) != LDNS_STATUS_OK) return std::nullopt;
  const LdnsPtr<ldns_rdf> owner(read);
  return Name::from_wire(bytes_of(*owner));
}

/// A pointer that leads nowhere stays, since the data of such a type is opaque to a trace.
void WireReader::expand_one_name(Record& record) const {
  const size_t offset = wrongly_compressed_at(record.type).value();
  const size_t start = at_ - record.wire_length + offset;
  size_t end = start;
  const auto whole = name_at(end);
  if (whole && end <= at_ && record.rdata.size() + Name::max_size <= UINT16_MAX) {
    record.rdata.replace(offset, end - start, whole->wire());
  }
}

}  // namespace rootwalk::dns
