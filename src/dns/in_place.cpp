#include "dns/in_place.h"

#include <algorithm>

#include "dns/edns.h"

namespace rootwalk::dns {
namespace {

constexpr size_t option_header_size = 4;

bool is_opt_at(BytesView wire, size_t at) { return Type{get_u16(wire, at)} == Type::opt; }

/// The offset behind its name, or else 0.
size_t find_opt(BytesView wire) {
  size_t found = 0;
  for_each_record(wire, [&](size_t at) { found = is_opt_at(wire, at) ? at : found; });
  return found;
}

}  // namespace

uint32_t least_ttl(BytesView wire) {
  std::optional<uint32_t> least;
  for_each_record(wire, [&](size_t at) {
    if (!is_opt_at(wire, at)) least = std::min(least.value_or(UINT32_MAX), get_u32(wire, at + ttl_offset));
  });
  return least.value_or(0);
}

void count_down(Bytes& wire, uint32_t age) {
  for_each_record(wire, [&](size_t at) {
    const uint32_t ttl = get_u32(wire, at + ttl_offset);
    if (!is_opt_at(wire, at)) set_u32(wire, at + ttl_offset, ttl - std::min(ttl, age));
  });
}

uint8_t upper_rcode(BytesView wire) {
  const size_t opt = find_opt(wire);
  return opt != 0 ? get_u8(wire, opt + ttl_offset) : 0;
}

BytesView options_of(BytesView wire) {
  const size_t opt = find_opt(wire);
  return opt != 0 ? wire.substr(opt + rdata_offset, get_u16(wire, opt + rdlength_offset)) : BytesView();
}

bool has_padding(BytesView wire) { return find_option(options_of(wire), EdnsOption::padding).has_value(); }

void cut_to_question(Bytes& wire) {
  Header header = Header::read(wire);
  header.truncated = true;
  header.counts = {1, 0, 0, 0};
  Bytes cut;
  header.append_to(cut);
  wire.replace(0, header_size, cut).resize(skip_name(wire, header_size) + 4);
}

void pad(Bytes& wire, size_t block) {
  const size_t opt = find_opt(wire);
  const size_t unpadded = wire.size() + option_header_size;
  const bool is_last = opt != 0 && opt + rdata_offset + get_u16(wire, opt + rdlength_offset) == wire.size();
  if (!is_last || unpadded > max_message_size) return;
  const size_t padded = std::min((unpadded + block - 1) / block * block, max_message_size);
  put_u16(wire, static_cast<uint16_t>(EdnsOption::padding));
  put_u16(wire, padded - unpadded);
  wire.resize(padded);
  set_u16(wire, opt + rdlength_offset, padded - opt - rdata_offset);
}

}  // namespace rootwalk::dns
