#include "cache/reply_cache.h"

#include "cache/key.h"
#include "dns/decoder.h"
#include "dns/encoder.h"

namespace rootwalk::cache {
namespace {

size_t skip_name(BytesView wire, size_t at) {
  while (wire[at] != 0 && get_u8(wire, at) <= dns::Name::max_label_size) at += 1 + get_u8(wire, at);
  return at + (wire[at] == 0 ? 1 : 2);
}

/// For a message that `to_wire` made, and so needs no checking.
void count_down(Bytes& wire, uint32_t age) {
  for (size_t at = skip_name(wire, dns::header_size) + 4; at < wire.size();) {
    at = skip_name(wire, at);
    set_u32(wire, at + 4, get_u32(wire, at + 4) - age);
    at += 10 + get_u16(wire, at + 8);
  }
}

}  // namespace

std::optional<Bytes> to_wire(const dns::Question& question, const Answer& answer) {
  if (answer.lifetime(question.type) == 0) return std::nullopt;
  Bytes wire = dns::encode(answer.to_reply(question));
  if (dns::Header::read(wire).truncated) return std::nullopt;
  return wire;
}

void ReplyCache::store(const dns::Question& question, Answer answer, const ByteStore::Stamp& stamp,
                       Instant now) const {
  // The reply is backdated to its stamp, so that it expires, and is refreshed, when its records are.
  answer.change_ttls([age = stamp.age(now)](uint32_t ttl) { return ttl + age; });
  const auto wire = to_wire(question, answer);
  wire ? store_.put(Key(Key::Kind::reply, question).bytes(), *wire, stamp.stored_at, stamp.ttl)
       : erase(question);
}

ReplyCache::Hit ReplyCache::copy(BytesView wire_name, dns::Type type, Instant now, Bytes& wire) const {
  Hit hit = Hit::none;
  uint32_t age = 0;
  store_.visit(Key(Key::Kind::reply, wire_name, type).bytes(), [&](BytesView value, ByteStore::Stamp& stamp) {
    age = stamp.age(now);
    if (age >= stamp.ttl) return;
    wire.assign(value);
    const bool is_due = 10 * age >= 9 * stamp.ttl && !std::exchange(stamp.is_refreshing, true);
    hit = is_due ? Hit::due_for_refresh : Hit::fresh;
  });
  if (hit != Hit::none && age > 0) count_down(wire, age);
  return hit;
}

std::optional<Entry> ReplyCache::find(const dns::Question& question, Instant now, Duration grace) const {
  Bytes wire;
  ByteStore::Stamp found;
  store_.visit(Key(Key::Kind::reply, question).bytes(), [&](BytesView value, const ByteStore::Stamp& stamp) {
    if (now < stamp.expiry() + grace) wire = value;
    found = stamp;
  });
  const auto reply = dns::decode(wire);
  return reply ? std::optional(Entry{Answer::from_reply(*reply), found}) : std::nullopt;
}

void ReplyCache::erase(const dns::Question& question) const {
  store_.erase(Key(Key::Kind::reply, question).bytes());
}

}  // namespace rootwalk::cache
