#include "dns/message.h"

namespace rootwalk::dns {

Header Header::read(BytesView wire) {
  const uint16_t flags = get_u16(wire, 2);
  const auto bits = [flags](int lowest, int count) {
    return static_cast<uint8_t>(flags >> lowest & ((1 << count) - 1));
  };
  return {.id = get_u16(wire, 0),
          .is_response = bits(15, 1) != 0,
          .opcode = bits(11, 4),
          .authoritative = bits(10, 1) != 0,
          .truncated = bits(9, 1) != 0,
          .recursion_desired = bits(8, 1) != 0,
          .recursion_available = bits(7, 1) != 0,
          .reserved = bits(4, 3),
          .rcode = static_cast<Rcode>(bits(0, 4)),
          .counts = {get_u16(wire, 4), get_u16(wire, 6), get_u16(wire, 8), get_u16(wire, 10)}};
}

void Header::append_to(Bytes& wire) const {
  const auto at = [](auto value, int lowest) { return static_cast<size_t>(value) << lowest; };
  put_u16(wire, id);
  put_u16(wire, at(is_response, 15) | at(opcode, 11) | at(authoritative, 10) | at(truncated, 9) |
                    at(recursion_desired, 8) | at(recursion_available, 7) | at(reserved, 4) | at(rcode, 0));
  for (const uint16_t count : counts) put_u16(wire, count);
}

std::array<uint16_t, 4> Message::counts() const {
  const auto count = [](const auto& items) { return static_cast<uint16_t>(items.size()); };
  return {count(questions), count(answers), count(authorities), count(additionals)};
}

}  // namespace rootwalk::dns
