#include "dns/plain_query.h"

namespace rootwalk::dns {
namespace {

constexpr uint16_t response_and_opcode_bits = 0xf800;
constexpr uint16_t echoed_bits = 0x0110;
constexpr uint16_t authentic_data_bit = 0x0020;
constexpr size_t additional_count_at = 10;

}  // namespace

std::optional<QuestionInPlace> QuestionInPlace::of(BytesView request) {
  const BytesView body = request.substr(header_size);
  const size_t name_size = get_u16(request, 4) == 1 ? wire_name_size(body) : 0;
  if (name_size == 0 || body.size() < name_size + 4) return std::nullopt;
  QuestionInPlace question{body.substr(0, name_size), Type{get_u16(body, name_size)},
                           get_u16(body, name_size + 2)};
  if (get_u16(request, additional_count_at) > 0) question.edns = Edns::peek(body.substr(name_size + 4));
  return question;
}

std::optional<PlainQuery> PlainQuery::peek(BytesView request) {
  if (request.size() < header_size || (get_u16(request, 2) & response_and_opcode_bits) != 0) {
    return std::nullopt;
  }
  const uint16_t additionals = get_u16(request, additional_count_at);
  if (get_u32(request, 6) != 0 || additionals > 1) return std::nullopt;
  const std::optional<QuestionInPlace> question = QuestionInPlace::of(request);
  if (!question || question->qclass != class_in || (additionals > 0 && !question->edns)) return std::nullopt;
  return PlainQuery{question->name, question->type, question->edns,
                    DnssecFlags::of(get_u8(request, 3) >> 4, question->edns)};
}

void PlainQuery::personalise(BytesView request, Bytes& reply, const OwnEdns& own) const {
  set_u16(reply, 0, get_u16(request, 0));
  const uint16_t withheld = dnssec.wants_verdict ? 0 : authentic_data_bit;
  set_u16(reply, 2, (get_u16(reply, 2) & ~withheld) | (get_u16(request, 2) & echoed_bits));
  name.copy(&reply[header_size], name.size());
  if (!edns) return;
  set_u16(reply, additional_count_at, get_u16(reply, additional_count_at) + 1U);
  put_u8(reply, 0);
  put_u16(reply, static_cast<uint16_t>(Type::opt));
  put_u16(reply, own.udp_size);
  put_u32(reply, edns->echo(own).ttl_field());
  put_u16(reply, own.options.size());
  reply += own.options;
}

}  // namespace rootwalk::dns
