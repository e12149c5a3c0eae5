#pragma once

#include <utility>

#include "dns/message.h"

/// What is read or changed in a message without decoding it. Any bytes are safe.
namespace rootwalk::dns {

// Behind a record's name.
constexpr size_t ttl_offset = 4;
constexpr size_t rdlength_offset = 8;
constexpr size_t rdata_offset = 10;

/// Where the name at `at` ends. That is past the end of the message if it is cut short.
inline size_t skip_name(BytesView wire, size_t at) {
  while (at < wire.size() && wire[at] != 0 && get_u8(wire, at) <= Name::max_label_size) {
    at += 1 + get_u8(wire, at);
  }
  return at + (at < wire.size() && wire[at] == 0 ? 1 : 2);
}

/// Calls `visit` with the offset behind the name of each whole record. It may change what has a fixed size.
template <class Visit>
void for_each_record(BytesView wire, Visit visit) {
  if (wire.size() < header_size) return;
  size_t at = header_size;
  for (size_t left = get_u16(wire, 4); left > 0 && at < wire.size(); --left) at = skip_name(wire, at) + 4;
  while (at = skip_name(wire, at), at + rdata_offset <= wire.size()) {
    const size_t end = at + rdata_offset + get_u16(wire, at + rdlength_offset);
    if (end > wire.size()) return;
    visit(std::exchange(at, end));
  }
}

/// Zero if it has no records.
uint32_t least_ttl(BytesView wire);
/// Takes `age` off each TTL, down to zero.
void count_down(Bytes& wire, uint32_t age);
/// The bits of the response code that OPT holds. Zero if it has no OPT.
uint8_t upper_rcode(BytesView wire);
/// The rdata of its OPT record. Empty if it has none.
BytesView options_of(BytesView wire);

/// Leaves only the header, with TC, and the question. The message must have one.
void cut_to_question(Bytes& wire);

// The block sizes of RFC 8467.
constexpr size_t query_padding = 128;
constexpr size_t reply_padding = 468;

bool has_padding(BytesView wire);
/// Makes the size a multiple of `block` (RFC 7830), if the message ends with OPT and has room.
void pad(Bytes& wire, size_t block);

}  // namespace rootwalk::dns
