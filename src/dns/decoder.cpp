#include "dns/decoder.h"

#include <fmt/format.h>

#include <algorithm>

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

/// Whether the record's name of that kind ends in a pointer.
bool holds_pointer(const Record& record) {
  constexpr uint8_t pointer_bits = 0xc0;
  const BytesView rdata = record.rdata;
  size_t at = wrongly_compressed_at(record.type).value_or(rdata.size());
  while (at < rdata.size() && rdata[at] != 0 && get_u8(rdata, at) <= Name::max_label_size) {
    at += 1 + get_u8(rdata, at);
  }
  return at < rdata.size() && get_u8(rdata, at) >= pointer_bits;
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

  /// A record without its rdata, which `read_rdata` must read next.
  std::optional<Record> record_head() {
    record_start_ = at_;
    auto owner = name();
    if (!owner || !has(fixed_record_size)) return std::nullopt;
    at_ += fixed_record_size;
    const BytesView fields = wire_.substr(at_ - fixed_record_size);
    return Record{std::move(*owner), Type{get_u16(fields, 0)}, get_u16(fields, 2), get_u32(fields, 4), {},
                  get_u16(fields, 8)};
  }

  /// False if it is malformed. If the message holds as many bytes as it claims, reading can still go on.
  bool read_rdata(Record& record) {
    if (!has(record.wire_length)) return false;
    record.rdata = wire_.substr(at_, record.wire_length);
    at_ += record.wire_length;
    if (may_be_compressed(record.type)) return expand(record_start_, record.rdata);
    if (holds_pointer(record)) expand_one_name(record);
    return has_right_length(record.type, record.wire_length);
  }

  bool has(size_t count) const { return at_ + count <= wire_.size(); }

 private:
  std::optional<Name> name() { return name_at(at_); }

  std::optional<Name> name_at(size_t& position) const {
    ldns_rdf* read = nullptr;
    if (ldns_wire2dname(&read, octets(wire_), wire_.size(), &position) != LDNS_STATUS_OK) return std::nullopt;
    const LdnsPtr<ldns_rdf> owner(read);
    return Name::from_wire(bytes_of(*owner));
  }

  /// A pointer that leads nowhere stays, since the data of such a type is opaque to a trace.
  void expand_one_name(Record& record) const {
    const size_t offset = wrongly_compressed_at(record.type).value();
    const size_t start = at_ - record.wire_length + offset;
    size_t end = start;
    const auto whole = name_at(end);
    if (whole && end <= at_ && record.rdata.size() + Name::max_size <= UINT16_MAX) {
      record.rdata.replace(offset, end - start, whole->wire());
    }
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
  size_t record_start_ = 0;
};

bool read_questions(WireReader& reader, Message& message) {
  for (size_t left = message.header.counts[0]; left > 0; --left) {
    auto question = reader.question();
    if (!question) return false;
    message.questions.push_back(std::move(*question));
  }
  return true;
}

bool read_body(WireReader& reader, Message& message) {
  if (!read_questions(reader, message)) return false;
  size_t section_index = 1;
  for (Records* section : message.sections()) {
    for (size_t left = message.header.counts[section_index++]; left > 0; --left) {
      auto record = reader.record_head();
      if (!record || !reader.read_rdata(*record)) return false;
      section->push_back(std::move(*record));
    }
  }
  return true;
}

/// What a section lost.
struct Losses {
  /// Only their names and types are known.
  Records malformed;
  /// There was more, which could not be found.
  bool has_unknown = false;
  /// Nothing after it can be found.
  bool is_last = false;

  bool may_be_incomplete(const Record& sound) const {
    const auto is_of_its_set = [&](const Record& lost) {
      return lost.type == sound.type && lost.name == sound.name;
    };
    const bool is_alone = sound.type == Type::cname || sound.type == Type::dname;
    return (has_unknown && !is_alone) || std::ranges::any_of(malformed, is_of_its_set);
  }
};

Losses salvage_section(WireReader& reader, size_t count, Records& section) {
  constexpr size_t most_malformed = 16;
  Losses losses;
  while (count > 0 && !losses.is_last) {
    auto record = losses.malformed.size() < most_malformed ? reader.record_head() : std::nullopt;
    losses.is_last = !record || !reader.has(record->wire_length);
    if (!record) break;
    --count;
    const bool is_sound = reader.read_rdata(*record) && !holds_pointer(*record);
    (is_sound ? section : losses.malformed).push_back(std::move(*record));
  }
  losses.has_unknown = count > 0;
  return losses;
}

void salvage_records(WireReader& reader, Message& message) {
  for (const Damage place : {Damage::answers, Damage::authorities, Damage::additionals}) {
    const auto index = static_cast<size_t>(place);
    Records& section = *message.sections()[index];
    const Losses losses = salvage_section(reader, message.header.counts[index + 1], section);
    if (losses.malformed.empty() && !losses.has_unknown) continue;
    message.damage = std::min(message.damage, place);
    // Part of a referral, or of its glue, still leads somewhere.
    if (place == Damage::answers) {
      std::erase_if(section, [&](const Record& record) { return losses.may_be_incomplete(record); });
    }
    if (losses.is_last) return;
  }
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

Message salvage(BytesView wire) {
  if (wire.size() < header_size) return {.header = {.is_response = true}, .damage = Damage::answers};
  Message message{.header = Header::read(wire)};
  WireReader reader(wire);
  if (read_questions(reader, message)) {
    salvage_records(reader, message);
  } else {
    message.damage = Damage::answers;
  }
  if (message.damage != Damage::none) message.header.counts = message.counts();
  return message;
}

std::optional<Question> decode_question(BytesView wire) {
  if (wire.size() < header_size || Header::read(wire).counts[0] == 0) return std::nullopt;
  return WireReader(wire).question();
}

}  // namespace rootwalk::dns
