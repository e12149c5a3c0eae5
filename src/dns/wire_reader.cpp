#include "dns/wire_reader.h"

#include <utility>

#include "dns/ldns.h"

namespace rootwalk::dns {
namespace {

constexpr size_t fixed_record_size = 10;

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
  constexpr uint16_t svcb = 64;  // Before 1.8, ldns has no names for these two.
  constexpr uint16_t https = 65;
  switch (static_cast<uint16_t>(type)) {
    case LDNS_RR_TYPE_NSAP_PTR:
    case LDNS_RR_TYPE_NXT:
    case LDNS_RR_TYPE_NSEC: return 0;
    case LDNS_RR_TYPE_LP:
    case svcb:
    case https: return 2;
    case LDNS_RR_TYPE_SIG:
    case LDNS_RR_TYPE_RRSIG: return 18;
    default: return std::nullopt;
  }
}

bool has_right_length(Type type, size_t length) {
  return (type != Type::a || length == 4) && (type != Type::aaaa || length == 16);
}

}  // namespace

bool holds_pointer(const Record& record) {
  constexpr uint8_t pointer_bits = 0xc0;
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
  size_t end = record_start_;
  ldns_rr* read = nullptr;
  if (ldns_wire2rr(&read, octets(wire_), wire_.size(), &end, LDNS_SECTION_ANSWER) != LDNS_STATUS_OK) {
    return std::nullopt;
  }
  const LdnsPtr<ldns_rr> owner(read);
  return end == at_ ? whole_rdata(*owner) : std::nullopt;
}

std::optional<Name> WireReader::name_at(size_t& position) const {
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
