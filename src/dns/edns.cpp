#include "dns/edns.h"

#include <algorithm>

namespace rootwalk::dns {
namespace {

constexpr uint32_t dnssec_ok_bit = 0x8000;
constexpr uint16_t extended_error_option = 15;

}  // namespace

Edns Edns::from_fields(uint16_t rclass, uint32_t ttl) {
  return {rclass, static_cast<uint8_t>(ttl >> 24), static_cast<uint8_t>(ttl >> 16),
          (ttl & dnssec_ok_bit) != 0};
}

std::optional<Edns> Edns::of(const Message& message) {
  const auto opt = std::ranges::find(message.additionals, Type::opt, &Record::type);
  if (opt == message.additionals.end()) return std::nullopt;
  return from_fields(opt->rclass, opt->ttl);
}

uint32_t Edns::ttl_field() const {
  return uint32_t{upper_rcode} << 24 | uint32_t{version} << 16 | (dnssec_ok ? dnssec_ok_bit : 0);
}

Record Edns::to_record(const std::optional<ExtendedError>& error) const {
  Record opt{.type = Type::opt, .rclass = udp_size, .ttl = ttl_field()};
  if (error) {
    const BytesView text = error->text;
    put_u16(opt.rdata, extended_error_option);
    put_u16(opt.rdata, 2 + text.size());
    put_u16(opt.rdata, static_cast<uint16_t>(error->code));
    opt.rdata += text;
  }
  return opt;
}

bool has_whole_options(BytesView rdata) {
  size_t at = 0;
  while (at + 4 <= rdata.size()) at += 4 + get_u16(rdata, at + 2);
  return at == rdata.size();
}

}  // namespace rootwalk::dns
