#include "dns/decoder.h"

#include <fmt/format.h>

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

bool has_right_length(Type type, size_t length) {
  return (type != Type::a || length == 4) && (type != Type::aaaa || length == 16);
}

/// Goes through a message item by item, since ldns_wire2pkt drops RDLENGTH, OPT and the Z bit.
class WireReader {
 public:
  explicit WireReader(BytesView wire) : wire_(wire) {}

  size_t position() const { return at_; }

  std::optional<Question> question() {
    auto owner = name();
    if (!owner || !has(4)) return std::nullopt;
    at_ += 4;
    return Question{std::move(*owner), Type{get_u16(wire_, at_ - 4)}, get_u16(wire_, at_ - 2)};
  }

  std::optional<Record> record() {
    const size_t start = at_;
    auto owner = name();
    if (!owner || !has(fixed_record_size)) return std::nullopt;
    Record read{std::move(*owner),
                Type{get_u16(wire_, at_)},
                get_u16(wire_, at_ + 2),
                get_u32(wire_, at_ + 4),
                {},
                get_u16(wire_, at_ + 8)};
    at_ += fixed_record_size;
    if (!has(read.wire_length) || !has_right_length(read.type, read.wire_length)) return std::nullopt;
    read.rdata = wire_.substr(at_, read.wire_length);
    at_ += read.wire_length;
    if (may_be_compressed(read.type) && !expand(start, read.rdata)) return std::nullopt;
    return read;
  }

 private:
  bool has(size_t count) const { return at_ + count <= wire_.size(); }

  std::optional<Name> name() {
    ldns_rdf* read = nullptr;
    if (ldns_wire2dname(&read, octets(wire_), wire_.size(), &at_) != LDNS_STATUS_OK) return std::nullopt;
    const LdnsPtr<ldns_rdf> owner(read);
    return Name::from_wire(bytes_of(*owner));
  }

  /// Decompresses the record that runs from `start` to the current position, which it must fill.
  bool expand(size_t start, Bytes& rdata) const {
    ldns_rr* read = nullptr;
    if (ldns_wire2rr(&read, octets(wire_), wire_.size(), &start, LDNS_SECTION_ANSWER) != LDNS_STATUS_OK) {
      return false;
    }
    const LdnsPtr<ldns_rr> owner(read);
    auto whole = whole_rdata(*owner);
    if (!whole || start != at_) return false;
    rdata = std::move(*whole);
    return true;
  }

  BytesView wire_;
  size_t at_ = header_size;
};

bool read_body(WireReader& reader, Message& message) {
  for (size_t left = message.header.counts[0]; left > 0; --left) {
    auto question = reader.question();
    if (!question) return false;
    message.questions.push_back(std::move(*question));
  }
  size_t section_index = 1;
  for (Records* section : message.sections()) {
    for (size_t left = message.header.counts[section_index++]; left > 0; --left) {
      auto record = reader.record();
      if (!record) return false;
      section->push_back(std::move(*record));
    }
  }
  return true;
}

}  // namespace

Result<Message> decode(BytesView wire) {
  if (wire.size() < header_size) return Error{"shorter than a header"};
  Message message{.header = Header::read(wire)};
  const Header& header = message.header;
  const bool is_bare_error = wire.size() == header_size && header.rcode != Rcode::no_error;
  const bool may_end_early = header.is_response && (header.truncated || is_bare_error);
  WireReader reader(wire);
  if (read_body(reader, message) || may_end_early) return message;
  return Error{fmt::format("malformed near byte {}", reader.position())};
}

std::optional<Question> decode_question(BytesView wire) {
  if (wire.size() < header_size || Header::read(wire).counts[0] == 0) return std::nullopt;
  return WireReader(wire).question();
}

}  // namespace rootwalk::dns
