#include "zone/rdata_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "base/text.h"
#include "dns/presentation.h"
#include "zone/compound_fields.h"
#include "zone/location.h"
#include "zone/master_syntax.h"
#include "zone/rdata_layout.h"
#include "zone/svc_params.h"

namespace rootwalk::zone {
namespace {

using dns::Notation;
using dns::Type;

Bytes bytes_of_u32(uint32_t number) {
  Bytes bytes;
  put_u32(bytes, number);
  return bytes;
}

Bytes take_period(RdataWords& words) {
  const std::string_view word = words.take("a time");
  const auto seconds = parse_period(word);
  if (!seconds) reject(word, "a time");
  return bytes_of_u32(*seconds);
}

/// YYYYMMDDHHMMSS, or seconds since 1970.
Bytes take_date(RdataWords& words) {
  namespace chrono = std::chrono;
  const std::string_view word = words.take("a date");
  if (word.size() != 14 || !std::ranges::all_of(word, is_digit)) {
    return bytes_of_u32(read_number(word, UINT32_MAX));
  }
  const auto part = [&](size_t at, size_t size) {
    return parse_number<uint16_t>(word.substr(at, size)).value();
  };
  const chrono::year_month_day day{chrono::year(part(0, 4)), chrono::month(part(4, 2)),
                                   chrono::day(part(6, 2))};
  const chrono::seconds time = chrono::sys_days(day).time_since_epoch() + chrono::hours(part(8, 2)) +
                               chrono::minutes(part(10, 2)) + chrono::seconds(part(12, 2));
  const bool is_real = day.ok() && part(8, 2) < 24 && part(10, 2) < 60 && part(12, 2) <= 60;
  if (!is_real || time.count() < 0 || time.count() > UINT32_MAX) reject(word, "a date from 1970 to 2106");
  return bytes_of_u32(static_cast<uint32_t>(time.count()));
}

Bytes take_type(RdataWords& words) {
  const std::string_view word = words.take("a type");
  const auto type = dns::parse_type(is_digit(word.front()) ? fmt::format("TYPE{}", word) : word);
  if (!type) reject(word, "a record type");
  return bytes_of_u32(static_cast<uint32_t>(*type)).substr(2);
}

Bytes take_in(Notation notation, RdataWords& words, std::string_view what) {
  const std::string_view word = words.take(what);
  auto bytes = dns::parse_in(notation, word);
  if (!bytes) reject(word, what);
  return std::move(*bytes);
}

Bytes take_string(RdataWords& words) {
  const std::string_view word = words.take("a string");
  if (const size_t at = word.find('"'); at != std::string_view::npos && at > 0 && word[at - 1] != '\\') {
    words.warn("the quotes inside " + quote(word) +
               " are kept as text; other servers start a new string at them");
  }
  return with_length(read_text(word), word);
}

Bytes take_strings(RdataWords& words) {
  Bytes bytes = take_string(words);
  while (!words.is_done()) bytes += take_string(words);
  return bytes;
}

Bytes take_tag(RdataWords& words) {
  const std::string_view word = words.take("a tag");
  const Bytes tag = read_text(word);
  const auto is_allowed = [](char c) { return is_digit(c) || is_letter(c); };
  if (tag.empty() || !std::ranges::all_of(tag, is_allowed)) reject(word, "a tag of letters and digits");
  return with_length(tag, word);
}

Bytes take_salt(RdataWords& words) {
  const std::string_view word = words.take("a salt");
  return with_length(word == "-" ? "" : read_hex(word), word);
}

/// RFC 8078 first wrote the one zero byte of a request for deletion as `0`.
Bytes take_binary(RdataWords& words, Type type, Bytes (*read)(std::string_view)) {
  const std::string text = words.take_rest(read == read_hex ? "hex digits" : "base64");
  return text == "0" && (type == Type::cds || type == Type::cdnskey) ? Bytes(1, '\0') : read(text);
}

Bytes take_field(Field field, Type type, RdataWords& words) {
  switch (field) {
    case Field::u8: return words.take_number<uint8_t>();
    case Field::u16: return words.take_number<uint16_t>();
    case Field::u32: return words.take_number<uint32_t>();
    case Field::period: return take_period(words);
    case Field::date: return take_date(words);
    case Field::type: return take_type(words);
    case Field::algorithm: return take_in(Notation::algorithm, words, "an algorithm from 0 to 255");
    case Field::certificate_type: return take_in(Notation::certificate_type, words, "a type from 0 to 65535");
    case Field::dane_usage: return take_in(Notation::dane_usage, words, "a usage from 0 to 255");
    case Field::dane_selector: return take_in(Notation::dane_selector, words, "a selector from 0 to 255");
    case Field::dane_matching:
      return take_in(Notation::dane_matching, words, "a matching type from 0 to 255");
    case Field::ipv4: return read_ipv4(words.take("an address"));
    case Field::ipv6: return read_ipv6(words.take("an address"));
    case Field::locator64: return take_in(Notation::locator64, words, "four groups of hex digits");
    case Field::eui48: return take_in(Notation::eui48, words, "six hex pairs joined by '-'");
    case Field::eui64: return take_in(Notation::eui64, words, "eight hex pairs joined by '-'");
    case Field::location: return take_location(words);
    case Field::name: return words.take_name();
    case Field::string: return take_string(words);
    case Field::tag: return take_tag(words);
    case Field::salt: return take_salt(words);
    case Field::hash: return take_in(Notation::base32, words, "a hash in base32hex");
    case Field::hex: return take_binary(words, type, read_hex);
    case Field::base64: return take_binary(words, type, read_base64);
    case Field::strings: return take_strings(words);
    case Field::nsap: return take_nsap(words);
    case Field::atma: return take_atma(words);
    case Field::services: return take_services(words);
    case Field::ipsec_key: return take_ipsec_key(words);
    case Field::host_identity: return take_host_identity(words);
    case Field::optional_string: return words.is_done() ? "" : take_string(words);
    case Field::optional_base64: return words.is_done() ? "" : take_binary(words, type, read_base64);
    case Field::text: return read_text(words.take("a value"));
    case Field::types: return take_type_bitmap(words);
    case Field::prefixes: return take_prefixes(words);
    case Field::svc_params: return take_svc_params(words);
    case Field::none: break;
  }
  return {};
}

Bytes take_typed(Type type, RdataWords& words) {
  const std::span<const Field> fields = layout_of(type);
  if (fields.empty() && (type != Type::null || !words.is_done())) {
    throw BadRdata("this type can only be written as \\# LENGTH HEX");
  }
  Bytes bytes;
  for (const Field field : fields) bytes += take_field(field, type, words);
  if (!words.is_done()) throw BadRdata(quote(words.take("")) + " follows its last field");
  return bytes;
}

/// RFC 3597 section 5.
Bytes take_generic(Type type, RdataWords& words) {
  words.take("\\#");
  const size_t length = read_number(words.take("a length"), UINT16_MAX);
  Bytes bytes = words.is_done() ? "" : read_hex(words.take_rest("hex digits"));
  if (bytes.size() != length) {
    throw BadRdata(
        fmt::format("the length is {}, but the data has {}", length, counted(bytes.size(), "byte", "bytes")));
  }
  if (!fits_layout(type, bytes)) throw BadRdata("the bytes do not make up the fields of this type");
  return bytes;
}

void warn_of_digest_size(Type type, BytesView bytes, RdataWords& words) {
  struct Digest {
    /// Where the number of its algorithm stands, just before it.
    size_t at;
    std::array<size_t, 5> size_by_algorithm;
  };
  std::optional<Digest> digest;
  if (type == Type::ds || type == Type::cds) digest = {3, {0, 20, 32, 0, 48}};
  if (type == Type::sshfp) digest = {1, {0, 20, 32}};
  if (type == Type::zonemd) digest = {5, {0, 48, 64}};
  if (!digest || get_u8(bytes, digest->at) >= digest->size_by_algorithm.size()) return;
  const size_t right = digest->size_by_algorithm.at(get_u8(bytes, digest->at));
  const size_t size = bytes.size() - digest->at - 1;
  if (right == 0 || size == right) return;
  words.warn(
      fmt::format("the digest has {}, but one of its type has {}", counted(size, "byte", "bytes"), right));
}

}  // namespace

Result<ReadRdata> read_rdata(Type type, Words words, const NameReader& read_name) {
  RdataWords rest(words, read_name);
  try {
    Bytes bytes =
        !words.empty() && words.front() == "\\#" ? take_generic(type, rest) : take_typed(type, rest);
    if (bytes.size() > UINT16_MAX) {
      throw BadRdata(fmt::format("it has {} bytes, and 65535 fit", bytes.size()));
    }
    warn_of_digest_size(type, bytes, rest);
    if (const auto number = static_cast<size_t>(type); number == 0 || (number >= 128 && number <= 255)) {
      rest.warn(dns::to_string(type) + " is not a type for data, so other servers will refuse it");
    }
    return ReadRdata{std::move(bytes), rest.warnings()};
  } catch (const BadRdata& bad) {
    return Error{fmt::format("bad {} data: {}", dns::to_string(type), bad.what())};
  }
}

}  // namespace rootwalk::zone
