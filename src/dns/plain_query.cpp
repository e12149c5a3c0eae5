#include "dns/plain_query.h"

namespace rootwalk::dns {
namespace {

constexpr uint16_t response_and_opcode_bits = 0xf800;
constexpr uint16_t echoed_bits = 0x0110;
constexpr uint16_t authentic_data_bit = 0x0020;
constexpr size_t additional_count_at = 10;

}  // namespace

std::optional<PlainQuery> PlainQuery::peek(BytesView request) {
  if (request.size() < header_size || (get_u16(request, 2) & response_and_opcode_bits) != 0) {
    return std::nullopt;
  }
  const uint16_t additionals = get_u16(request, additional_count_at);
  if (get_u16(request, 4) != 1 || get_u32(request, 6) != 0 || additionals > 1) return std::nullopt;
  const BytesView body = request.substr(header_size);
  const size_t name_size = wire_name_size(body);
  if (name_size == 0 || body.size() < name_size + 4 || get_u16(body, name_size + 2) != class_in) {
    return std::nullopt;
  }

  PlainQuery query{body.substr(0, name_size), Type{get_u16(body, name_size)}};
  if (additionals > 0) query.edns = Edns::peek(body.substr(name_size + 4));
  query.dnssec = DnssecFlags::of(get_u8(request, 3) >> 4, query.edns);
  return additionals == 0 || query.edns ? std::optional(query) : std::nullopt;
}

void PlainQuery::personalise(BytesView request, Bytes& reply) const {
  set_u16(reply, 0, get_u16(request, 0));
  const uint16_t withheld = dnssec.wants_verdict ? 0 : authentic_data_bit;
  set_u16(reply, 2, (get_u16(reply, 2) & ~withheld) | (get_u16(request, 2) & echoed_bits));
  name.copy(&reply[header_size], name.size());
  if (!edns) return;
  set_u16(reply, additional_count_at, get_u16(reply, additional_count_at) + 1U);
  put_u8(reply, 0);
  put_u16(reply, static_cast<uint16_t>(Type::opt));
  put_u16(reply, edns_udp_size);
  put_u32(reply, edns->echo().ttl_field());
  put_u16(reply, 0);
}

}  // namespace rootwalk::dns
