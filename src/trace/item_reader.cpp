#include "trace/item_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "base/text.h"
#include "trace/txt.h"

namespace rootwalk::trace {
namespace {

using Keys = std::span<const std::string_view>;

/// Reads the values of one pair of braces by key. A value that is missing or bad comes back as zero.
class FieldReader {
 public:
  FieldReader(const std::vector<Field>& fields, size_t line, Keys keys, std::vector<Fault>& faults)
      : fields_(fields), faults_(faults) {
    auto last = keys.begin();
    for (const Field& field : fields) {
      const auto key = std::ranges::find(keys, field.key);
      if (key == keys.end()) {
        faults.push_back({field.line, "unknown key " + quote(field.key)});
        continue;
      }
      if (find_field(fields, field.key) != &field) {
        faults.push_back({field.line, "the key " + quote(field.key) + " is repeated"});
      }
      if (key < last) {
        faults.push_back({field.line, fmt::format("keys go in alphabetical order: '{}' belongs before '{}'",
                                                  *key, *last)});
      }
      last = key;
    }
    for (const std::string_view key : keys) {
      if (find_field(fields, key) == nullptr) {
        faults.push_back({line, fmt::format("the key '{}' is missing from this item", key)});
      }
    }
  }

  /// How many values could not be had so far.
  size_t failures() const { return failures_; }

  template <class Parse>
  auto read(std::string_view key, std::string_view expected, Parse parse) {
    const Field* field = find_field(fields_, key);
    auto value = field != nullptr ? parse(field->value()) : std::nullopt;
    if (field != nullptr && !value) {
      faults_.push_back({field->line, fmt::format("{}: {} is not {}", key, quote(field->value()), expected)});
    }
    failures_ += value ? 0 : 1;
    return std::move(value).value_or(typename decltype(value)::value_type());
  }

  template <class Number>
  Number number(std::string_view key, Number most = std::numeric_limits<Number>::max()) {
    return read(key, fmt::format("a number from 0 to {}", most), [most](std::string_view text) {
      const auto value = parse_number<Number>(text);
      return value <= most ? value : std::nullopt;
    });
  }

  bool flag(std::string_view key) {
    return read(key, "True or False", [](std::string_view text) {
      const bool is_true = equals_ignoring_case(text, "true");
      return is_true || equals_ignoring_case(text, "false") ? std::optional(is_true) : std::nullopt;
    });
  }

  dns::Name name(std::string_view key) {
    return read(key, "a domain name", [](std::string_view text) {
      auto parsed = dns::Name::parse(text.empty() ? "." : text);
      return parsed ? std::optional(std::move(*parsed)) : std::nullopt;
    });
  }

 private:
  const std::vector<Field>& fields_;
  std::vector<Fault>& faults_;
  size_t failures_ = 0;
};

std::optional<dns::Rcode> parse_rcode(std::string_view text) {
  const auto* named = std::ranges::find_if(
      format::rcode_names, [&](std::string_view name) { return equals_ignoring_case(name, text); });
  if (named != format::rcode_names.end()) return static_cast<dns::Rcode>(named - format::rcode_names.begin());
  const auto number = parse_number<uint8_t>(text);
  return number && *number < 16 ? std::optional(dns::Rcode{*number}) : std::nullopt;
}

std::optional<dns::Type> parse_traced_type(std::string_view text) {
  for (const auto& [type, name] : format::named_types) {
    if (equals_ignoring_case(name, text)) return type;
  }
  const auto number = parse_number<uint16_t>(text);
  return number ? std::optional(dns::Type{*number}) : std::nullopt;
}

Bytes read_address(FieldReader& fields, dns::Type type) {
  return fields.read("rdata", type == dns::Type::a ? "an IPv4 address" : "an IPv6 address",
                     [type](std::string_view text) -> std::optional<Bytes> {
                       const auto address = IpAddress::parse(text);
                       const bool is_written_as_ipv6 = text.find(':') != std::string_view::npos;
                       if (!address || is_written_as_ipv6 != (type == dns::Type::aaaa)) return std::nullopt;
                       return Bytes(is_written_as_ipv6 ? address->ipv6_bytes() : address->bytes());
                     });
}

std::optional<Bytes> read_nested(const Item& item, dns::Type type, std::vector<Fault>& faults) {
  const bool is_mx = type == dns::Type::mx;
  FieldReader fields(item.nested, item.line, is_mx ? Keys(format::mx_keys) : Keys(format::soa_keys), faults);
  const auto time = [&](std::string_view key) { return fields.number<uint32_t>(key); };
  dns::Record record =
      is_mx ? dns::Record::of_mx({}, 0, fields.number<uint16_t>("Preference"), fields.name("Mail Exchanger"))
            : dns::Record::of_soa({}, 0,
                                  {fields.name("Primary NS"), fields.name("Admin MB"), time("Serial Number"),
                                   time("Refresh interval"), time("Retry interval"), time("Expiration Limit"),
                                   time("Minimum TTL")});
  return fields.failures() == 0 ? std::optional(std::move(record.rdata)) : std::nullopt;
}

std::optional<Bytes> read_rdata(const Item& item, FieldReader& fields, const dns::Record& record,
                                std::vector<Fault>& faults) {
  using dns::Type;
  if (record.type == Type::mx || record.type == Type::soa) return read_nested(item, record.type, faults);
  if (!item.nested.empty()) {
    faults.push_back({item.nested.front().line, "only MX and SOA have a nested item"});
  }
  const Field* field = find_field(item.fields, "rdata");
  const size_t failures = fields.failures();
  Bytes rdata;
  if (record.type == Type::a || record.type == Type::aaaa) rdata = read_address(fields, record.type);
  if (record.type == Type::ns || record.type == Type::cname || record.type == Type::ptr) {
    rdata = fields.name("rdata").wire();
  }
  if (record.type == Type::txt && field != nullptr) rdata = read_txt(field->raw, record.wire_length);
  return fields.failures() == failures ? std::optional(std::move(rdata)) : std::nullopt;
}

}  // namespace

dns::Header read_header(const Item& item, std::vector<Fault>& faults) {
  FieldReader fields(item.fields, item.line, format::header_keys, faults);
  const auto count = [&](std::string_view key) { return fields.number<uint16_t>(key); };
  return {.id = count("id"),
          .is_response = fields.flag("is response"),
          .opcode = fields.number<uint8_t>("opcode", 15),
          .authoritative = fields.flag("is authoritative"),
          .truncated = fields.flag("is truncated"),
          .recursion_desired = fields.flag("recursion desired"),
          .recursion_available = fields.flag("recursion available"),
          .reserved = fields.number<uint8_t>("reserved", 7),
          .rcode = fields.read("response code", "a response code", parse_rcode),
          .counts = {count("question count"), count("answer count"), count("authority count"),
                     count("additional count")}};
}

std::optional<dns::Question> read_question(const Item& item, std::vector<Fault>& faults) {
  FieldReader fields(item.fields, item.line, format::question_keys, faults);
  const dns::Name name = fields.name("Domain Name");
  if (fields.failures() > 0) return std::nullopt;
  const dns::Question question{name, dns::Type{fields.number<uint16_t>("Query Type")},
                               fields.number<uint16_t>("Query Class")};
  // The name is what the rest of the walk hangs on, and is worth keeping alone.
  return fields.failures() == 0 ? question : dns::Question{name, dns::Type::any};
}

std::optional<dns::Record> read_record(const Item& item, std::vector<Fault>& faults) {
  FieldReader fields(item.fields, item.line, format::record_keys, faults);
  dns::Record record{.name = fields.name("name"), .type = fields.read("type", "a type", parse_traced_type)};
  if (fields.failures() > 0) return std::nullopt;
  record.rclass = fields.number<uint16_t>("class");
  record.ttl = fields.number<uint32_t>("ttl");
  record.wire_length = fields.number<uint16_t>("rdlength");
  const bool has_length = fields.failures() == 0;
  auto rdata = read_rdata(item, fields, record, faults);
  if (!rdata) return std::nullopt;
  record.rdata = std::move(*rdata);
  const bool is_text = record.type == dns::Type::txt;
  if (has_length && (record.address() || is_text) && record.wire_length != record.rdata.size()) {
    faults.push_back({find_field(item.fields, "rdlength")->line,
                      fmt::format("rdlength is {}, but this {} has {} bytes{}", record.wire_length,
                                  is_text ? "text" : "address", record.rdata.size(),
                                  is_text ? "; each string starts with a byte for its length" : "")});
  }
  return record;
}

}  // namespace rootwalk::trace
