#include "cache/reply_cache.h"

#include "cache/key.h"
#include "dns/decoder.h"
#include "dns/encoder.h"
#include "dns/in_place.h"
#include "dnssec/denial.h"

namespace rootwalk::cache {
namespace {

/// In the order of `ReplyForm`.
constexpr std::array reply_kinds{Key::Kind::reply, Key::Kind::signed_reply};

Key::Kind kind_of(ReplyForm form) { return reply_kinds[static_cast<size_t>(form)]; }

void count_down(Bytes& wire, uint32_t age) {
  dns::for_each_record(wire, [&](size_t at) {
    set_u32(wire, at + dns::ttl_offset, get_u32(wire, at + dns::ttl_offset) - age);
  });
}

}  // namespace

std::optional<Bytes> to_wire(const dns::Question& question, const Answer& answer, ReplyForm form) {
  if (answer.lifetime(question.type) == 0 || answer.note || answer.rewrite) return std::nullopt;
  Bytes wire = dns::encode(answer.to_reply(question, form));
  if (dns::Header::read(wire).truncated) return std::nullopt;
  return wire;
}

void ReplyCache::store(const dns::Question& question, ReplyForm form, Answer answer,
                       const ByteStore::Stamp& stamp, Instant now, ByteStore::Epoch learned_in) const {
  // The reply is backdated to its stamp, so that it expires, and is refreshed, when its records are.
  answer.change_ttls([age = stamp.age(now)](uint32_t ttl) { return ttl + age; });
  answer.rcode = dnssec::code_for_client(answer, form);
  const auto wire = to_wire(question, answer, form);
  wire ? store_.put(Key(kind_of(form), question).bytes(), *wire, stamp.stored_at, stamp.ttl, learned_in)
       : erase(question);
}

std::optional<ReplyCache::Hit> ReplyCache::copy(BytesView wire_name, dns::Type type, ReplyForm form,
                                                Instant now, Bytes& wire) const {
  std::optional<Hit> hit;
  uint32_t age = 0;
  store_.visit(Key(kind_of(form), wire_name, type).bytes(), [&](BytesView value, ByteStore::Stamp& stamp) {
    age = stamp.age(now);
    if (age >= stamp.ttl) return;
    wire.assign(value);
    const bool is_due = 10 * age >= 9 * stamp.ttl && !std::exchange(stamp.is_refreshing, true);
    hit = {stamp.stored_at, is_due};
  });
  if (hit && age > 0) count_down(wire, age);
  return hit;
}

std::optional<Entry> ReplyCache::find(const dns::Question& question, Instant now, Duration grace) const {
  Bytes wire;
  ByteStore::Stamp found;
  for (const Key::Kind kind : reply_kinds) {
    store_.visit(Key(kind, question).bytes(), [&](BytesView value, const ByteStore::Stamp& stamp) {
      if (now >= stamp.expiry() + grace) return;
      wire = value;
      found = stamp;
    });
  }
  const auto reply = dns::decode(wire);
  return reply ? std::optional(Entry{Answer::from_reply(*reply), found}) : std::nullopt;
}

void ReplyCache::erase(const dns::Question& question) const {
  for (const Key::Kind kind : reply_kinds) store_.erase(Key(kind, question).bytes());
}

}  // namespace rootwalk::cache
