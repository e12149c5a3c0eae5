#include "dns/presentation.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/encoder.h"
#include "dns/ldns.h"
#include "dns/wire_reader.h"

namespace rootwalk::dns {
namespace {

std::string take_text(char* text) {
  const LdnsPtr<char> owner(text);
  return text != nullptr ? text : "";
}

std::string field_text(const ldns_rdf& field) {
  const auto name =
      ldns_rdf_get_type(&field) == LDNS_RDF_TYPE_DNAME ? Name::from_wire(bytes_of(field)) : std::nullopt;
  return name ? to_master_text(*name) : std::string(trim(take_text(ldns_rdf2str(&field))));
}

std::optional<std::string> typed_rdata(const Record& record) {
  const Bytes wire = encode({.answers = {record}});
  size_t at = header_size;
  if (has_too_many_pointers_in_record(wire, at)) return std::nullopt;
  ldns_rr* read = nullptr;
  if (ldns_wire2rr(&read, octets(wire), wire.size(), &at, LDNS_SECTION_ANSWER) != LDNS_STATUS_OK) {
    return std::nullopt;
  }
  const LdnsPtr<ldns_rr> owner(read);
  if (at != wire.size() || ldns_rr_rd_count(read) == 0) return std::nullopt;
  std::vector<std::string> fields;
  for (size_t index = 0; index < ldns_rr_rd_count(read); ++index) {
    fields.push_back(field_text(*ldns_rr_rdf(read, index)));
    if (fields.back().empty()) return std::nullopt;
  }
  const bool ends_in_text = record.type == Type::caa || record.type == Type::uri;
  if (ends_in_text && fields.size() == 2) fields.emplace_back("\"\"");  // ldns drops an empty one.
  return printable(join(fields, " "));
}

/// ldns would wrap a number that is too large.
std::optional<Bytes> parse_code(std::string_view word, size_t size) {
  const auto number = parse_number<uint16_t>(word);
  if (!number || *number >> 8 * size != 0) return std::nullopt;
  Bytes bytes;
  put_u16(bytes, *number);
  return bytes.substr(2 - size);
}

}  // namespace

std::string to_string(Type type) {
  if (type == Type::any) return "ANY";
  if (type == Type::axfr) return "AXFR";
  if (type == Type::ixfr) return "IXFR";
  if (const char* name = ldns_rr_descript(static_cast<uint16_t>(type))->_name) return name;
  return take_text(ldns_rr_type2str(static_cast<ldns_rr_type>(type)));
}

std::optional<Type> parse_type(std::string_view text) {
  if (equals_ignoring_case(text.substr(0, 4), "TYPE")) {
    const auto number = parse_number<uint16_t>(text.substr(4));
    return number ? std::optional(Type{*number}) : std::nullopt;
  }
  const ldns_rr_type known = ldns_get_rr_type_by_name(printable(text).c_str());
  return known != 0 ? std::optional(static_cast<Type>(known)) : std::nullopt;
}

std::optional<Type> parse_type_to_look_up(std::string_view text) {
  const auto number = parse_number<uint16_t>(text);
  const std::optional<Type> type = number ? Type{*number} : parse_type(text);
  return type == Type::axfr || type == Type::ixfr || type == Type::opt ? std::nullopt : type;
}

Result<Name> parse_name_or_address(std::string_view text) {
  const auto address = IpAddress::parse(text);
  return address ? Name::reverse_of(*address) : Name::parse(text);
}

Type default_type_for(std::string_view text) { return IpAddress::parse(text) ? Type::ptr : Type::a; }

std::string to_string(Rcode rcode) {
  const ldns_lookup_table* known = ldns_lookup_by_id(ldns_rcodes, static_cast<int>(rcode));
  return known != nullptr ? known->name : fmt::format("RCODE{}", static_cast<int>(rcode));
}

std::string to_string(const Question& question) {
  return question.name.to_string() + " " + to_string(question.type);
}

std::string to_master_text(const Name& name) {
  std::string text;
  for (const char c : name.to_absolute()) {
    if (c == '"' || c == '$' || c == '@') text += '\\';
    text += c;
  }
  return text;
}

std::string rdata_to_string(const Record& record) {
  if (record.type == Type::a && record.address()) return record.address()->to_string();
  const auto typed = typed_rdata(record);
  return typed ? *typed : to_generic_text(record.rdata);
}

std::optional<Bytes> parse_hex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  Bytes bytes;
  for (const char* at = digits.begin(); at != digits.end(); at += 2) {
    uint8_t byte = 0;
    if (std::from_chars(at, at + 2, byte, 16).ptr != at + 2) return std::nullopt;
    put_u8(bytes, byte);
  }
  return bytes;
}

std::string to_hex(BytesView bytes) {
  std::string text;
  for (const char byte : bytes) text += fmt::format("{:02x}", static_cast<uint8_t>(byte));
  return text;
}

std::string to_generic_text(BytesView rdata) {
  return fmt::format("\\# {}{}{}", rdata.size(), rdata.empty() ? "" : " ", to_hex(rdata));
}

std::optional<Bytes> parse_in(Notation notation, std::string_view word) {
  constexpr std::array kinds{
      LDNS_RDF_TYPE_ALG,      LDNS_RDF_TYPE_CERT_ALG,      LDNS_RDF_TYPE_CERTIFICATE_USAGE,
      LDNS_RDF_TYPE_SELECTOR, LDNS_RDF_TYPE_MATCHING_TYPE, LDNS_RDF_TYPE_ILNP64,
      LDNS_RDF_TYPE_EUI48,    LDNS_RDF_TYPE_EUI64,         LDNS_RDF_TYPE_B32_EXT};
  if (notation <= Notation::dane_matching && (word.empty() || !is_letter(word.front()))) {
    return parse_code(word, notation == Notation::certificate_type ? 2 : 1);
  }
  if (word.size() > UINT8_MAX) return std::nullopt;
  const LdnsPtr<ldns_rdf> field(
      ldns_rdf_new_frm_str(kinds.at(static_cast<size_t>(notation)), printable(word).c_str()));
  if (!field) return std::nullopt;
  // ldns pads a hash or an address that is short, which shows when it is written again.
  if (notation > Notation::locator64 && !equals_ignoring_case(field_text(*field), word)) return std::nullopt;
  return Bytes(bytes_of(*field));
}

std::optional<Bytes> parse_base64(std::string_view text) {
  constexpr size_t piece_size = 4096;  // ldns counts the bytes in 15 bits.
  if (text.size() % 4 != 0 || text.find('=') < text.size() - 2) return std::nullopt;
  Bytes bytes;
  for (size_t at = 0; at < text.size(); at += piece_size) {
    const std::string piece = printable(text.substr(at, piece_size));
    const LdnsPtr<ldns_rdf> field(ldns_rdf_new_frm_str(LDNS_RDF_TYPE_B64, piece.c_str()));
    if (!field || field_text(*field) != piece) return std::nullopt;
    bytes += bytes_of(*field);
  }
  return bytes;
}

}  // namespace rootwalk::dns
