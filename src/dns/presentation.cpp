#include "dns/presentation.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/ldns.h"

namespace rootwalk::dns {
namespace {

std::string take_text(char* text) {
  const LdnsPtr<char> owner(text);
  return text != nullptr ? text : "";
}

std::string generic_rdata(BytesView rdata) {
  std::string text = fmt::format("\\# {}{}", rdata.size(), rdata.empty() ? "" : " ");
  for (const char byte : rdata) text += fmt::format("{:02x}", static_cast<uint8_t>(byte));
  return text;
}

std::optional<std::string> typed_rdata(const Record& record) {
  const Bytes wire = encode({.answers = {record}});
  size_t at = header_size;
  ldns_rr* read = nullptr;
  if (ldns_wire2rr(&read, octets(wire), wire.size(), &at, LDNS_SECTION_ANSWER) != LDNS_STATUS_OK) {
    return std::nullopt;
  }
  const LdnsPtr<ldns_rr> owner(read);
  if (at != wire.size() || ldns_rr_rd_count(read) == 0) return std::nullopt;
  std::vector<std::string> fields;
  for (size_t index = 0; index < ldns_rr_rd_count(read); ++index) {
    fields.push_back(take_text(ldns_rdf2str(ldns_rr_rdf(read, index))));
    if (fields.back().empty()) return std::nullopt;
  }
  return printable(trim(join(fields, " ")));
}

/// ldns wraps a number that is too large for its field, and reads "10x" as 10.
bool numbers_fit(const ldns_rr& record, std::string_view text) {
  const auto words = split_words(text);
  if (!words.empty() && words.front() == "\\#") return true;
  for (size_t index = 0; index < std::min(words.size(), ldns_rr_rd_count(&record)); ++index) {
    const ldns_rdf_type kind = ldns_rdf_get_type(ldns_rr_rdf(&record, index));
    if (kind == LDNS_RDF_TYPE_STR) break;  // Words and fields part ways at a quoted string.
    if (kind == LDNS_RDF_TYPE_INT8 && !parse_number<uint8_t>(words[index])) return false;
    if (kind == LDNS_RDF_TYPE_INT16 && !parse_number<uint16_t>(words[index])) return false;
    if (kind == LDNS_RDF_TYPE_INT32 && !parse_number<uint32_t>(words[index])) return false;
  }
  return true;
}

}  // namespace

std::string to_string(Type type) {
  if (type == Type::any) return "ANY";
  if (type == Type::axfr) return "AXFR";
  if (type == Type::ixfr) return "IXFR";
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

std::string to_string(Rcode rcode) {
  const ldns_lookup_table* known = ldns_lookup_by_id(ldns_rcodes, static_cast<int>(rcode));
  return known != nullptr ? known->name : fmt::format("RCODE{}", static_cast<int>(rcode));
}

std::string to_string(const Question& question) {
  return question.name.to_string() + " " + to_string(question.type);
}

std::string rdata_to_string(const Record& record) {
  if (record.type == Type::a && record.address()) return record.address()->to_string();
  const auto typed = typed_rdata(record);
  return typed ? *typed : generic_rdata(record.rdata);
}

Result<Bytes> parse_rdata(Type type, std::string_view text, const Name& origin) {
  const auto bad = [&] {
    return Error{fmt::format("{} is not valid {} data", quote(text), to_string(type))};
  };
  // ldns reads any name whose first label starts with @ as the origin.
  const auto is_misread = [](std::string_view word) {
    return (word.starts_with('@') && word != "@") || word.starts_with("\\@") || word.starts_with("\\064");
  };
  const bool may_hold_names = type != Type::txt && text.find('"') == std::string_view::npos;
  if (text.find('\0') != std::string_view::npos ||
      (may_hold_names && std::ranges::any_of(split_words(text), is_misread))) {
    return bad();
  }
  const std::string line = fmt::format(". 0 IN TYPE{} {}", static_cast<int>(type), text);
  const LdnsPtr<ldns_rdf> base(
      ldns_dname_new_frm_data(static_cast<uint16_t>(origin.wire().size()), origin.wire().data()));
  ldns_rr* read = nullptr;
  if (ldns_rr_new_frm_str(&read, line.c_str(), 0, base.get(), nullptr) != LDNS_STATUS_OK) return bad();
  const LdnsPtr<ldns_rr> owner(read);
  auto rdata = whole_rdata(*owner);
  if (!rdata || !numbers_fit(*owner, text)) return bad();
  // The generic form and over-long names get past ldns: take only what the wire decoder would.
  const auto decoded = decode(encode({.answers = {Record::of({}, type, 0, *rdata)}}));
  if (!decoded || decoded->answers.size() != 1 || decoded->answers.front().rdata != *rdata) return bad();
  return std::move(*rdata);
}

std::string to_string(const Record& record) {
  return fmt::format("{} {} IN {} {}", record.name.to_absolute(), record.ttl, to_string(record.type),
                     rdata_to_string(record));
}

}  // namespace rootwalk::dns
