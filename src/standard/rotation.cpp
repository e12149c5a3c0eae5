#include "standard/rotation.h"

#include <algorithm>

#include "base/text.h"
#include "dns/in_place.h"

namespace rootwalk::standard {

/// Only the addresses move. The records of a set differ in nothing else, and a signature covers any order.
size_t Rotation::apply(Bytes& reply) {
  constexpr size_t answer_count_at = 6;
  size_t answers_left = reply.size() >= dns::header_size ? get_u16(reply, answer_count_at) : 0;
  if (answers_left < 2) return 0;

  std::array<uint16_t, dns::max_message_size / 16> places;  // NOLINT(*-member-init): only `count` are read.
  size_t count = 0;
  size_t size = 0;
  dns::for_each_record(reply, [&](size_t at) {
    if (answers_left == 0) return;
    --answers_left;
    const dns::Type type{get_u16(reply, at)};
    const size_t length = get_u16(reply, at + dns::rdlength_offset);
    const bool is_address =
        (type == dns::Type::a && length == 4) || (type == dns::Type::aaaa && length == 16);
    if (!is_address || (count > 0 && length != size) || count == places.size()) return;
    places[count++] = static_cast<uint16_t>(at + dns::rdata_offset);
    size = length;
  });
  if (count < 2) return 0;

  const BytesView question = BytesView(reply).substr(0, dns::skip_name(reply, dns::header_size));
  size_t hash = size;
  for (const char c : question.substr(dns::header_size)) hash = hash * 31 + static_cast<uint8_t>(to_lower(c));
  const size_t turn = turns_[hash % turns_.size()]++ % count;
  const auto reverse = [&](size_t from, size_t to) {
    for (; from + 1 < to; ++from, --to) {
      std::swap_ranges(&reply[places[from]], &reply[places[from]] + size, &reply[places[to - 1]]);
    }
  };
  reverse(0, turn);
  reverse(turn, count);
  reverse(0, count);
  return turn;
}

void Rotation::apply(Bytes& reply, Answer& answer) {
  const size_t turn = apply(reply);
  const auto set = std::ranges::find_if(answer.sets, [](const dns::RRset& each) {
    return each.type == dns::Type::a || each.type == dns::Type::aaaa;
  });
  if (set == answer.sets.end() || turn >= set->rdatas.size()) return;
  std::rotate(set->rdatas.begin(), set->rdatas.begin() + static_cast<ptrdiff_t>(turn), set->rdatas.end());
}

}  // namespace rootwalk::standard
