#include "dns/edns.h"

#include <algorithm>

namespace rootwalk::dns {
namespace {

constexpr uint32_t dnssec_ok_bit = 0x8000;
constexpr uint32_t compact_ok_bit = 0x4000;

}  // namespace

Edns Edns::from_fields(uint16_t rclass, uint32_t ttl) {
  return {rclass, static_cast<uint8_t>(ttl >> 24), static_cast<uint8_t>(ttl >> 16),
          (ttl & dnssec_ok_bit) != 0, (ttl & compact_ok_bit) != 0};
}

std::optional<Edns> Edns::of(const Message& message) {
  const auto opt = std::ranges::find(message.additionals, Type::opt, &Record::type);
  if (opt == message.additionals.end()) return std::nullopt;
  return from_fields(opt->rclass, opt->ttl);
}

std::optional<Edns> Edns::peek(BytesView record) {
  if (record.size() < bare_size || record[0] != 0 || Type{get_u16(record, 1)} != Type::opt) {
    return std::nullopt;
  }
  const BytesView options = record.substr(bare_size);
  const Edns edns = from_fields(get_u16(record, 3), get_u32(record, 5));
  if (edns.version != 0 || get_u16(record, 9) != options.size() || !has_whole_options(options)) {
    return std::nullopt;
  }
  return edns;
}

uint32_t Edns::ttl_field() const {
  return uint32_t{upper_rcode} << 24 | uint32_t{version} << 16 | (dnssec_ok ? dnssec_ok_bit : 0) |
         (compact_ok ? compact_ok_bit : 0);
}

Record Edns::to_record(const std::optional<ExtendedError>& error) const {
  Record opt{.type = Type::opt, .rclass = udp_size, .ttl = ttl_field()};
  if (error) {
    Bytes data;
    put_u16(data, static_cast<uint16_t>(error->code));
    append_option(opt.rdata, EdnsOption::extended_error, data += error->text);
  }
  return opt;
}

std::optional<BytesView> find_option(BytesView rdata, EdnsOption kind) {
  for (size_t at = 0; at + 4 <= rdata.size(); at += 4 + get_u16(rdata, at + 2)) {
    if (EdnsOption{get_u16(rdata, at)} == kind) return rdata.substr(at + 4, get_u16(rdata, at + 2));
  }
  return std::nullopt;
}

std::optional<BytesView> find_option(const Message& message, EdnsOption kind) {
  const auto opt = std::ranges::find(message.additionals, Type::opt, &Record::type);
  return opt != message.additionals.end() ? find_option(opt->rdata, kind) : std::nullopt;
}

void append_option(Bytes& rdata, EdnsOption kind, BytesView data) {
  put_u16(rdata, static_cast<uint16_t>(kind));
  put_u16(rdata, data.size());
  rdata += data;
}

bool has_whole_options(BytesView rdata) {
  size_t at = 0;
  while (at + 4 <= rdata.size()) at += 4 + get_u16(rdata, at + 2);
  return at == rdata.size();
}

}  // namespace rootwalk::dns
