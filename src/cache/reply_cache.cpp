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

Key reply_key(ReplyVariant variant, BytesView wire_name, dns::Type type) {
  return {reply_kinds[static_cast<size_t>(variant.form)], variant.view, wire_name, type};
}

/// An entry is the reply, then the target of each alias behind its size, and last the reply's size.
void append_targets(Bytes& wire, const Answer& answer) {
  const size_t size = wire.size();
  for (const dns::RRset& set : answer.sets) {
    if (set.type != dns::Type::cname) continue;
    const dns::Name target = set.target();
    put_u8(wire, target.wire().size());
    wire += target.wire();
  }
  put_u16(wire, size);
}

}  // namespace

std::optional<Bytes> to_wire(const dns::Question& question, const Answer& answer, ReplyForm form) {
  if (answer.lifetime(question.type) == 0 || answer.note) return std::nullopt;
  Bytes wire = dns::encode(answer.to_reply(question, form));
  if (dns::Header::read(wire).truncated) return std::nullopt;
  return wire;
}

void ReplyCache::store(const dns::Question& question, ReplyVariant variant, Answer answer,
                       const ByteStore::Stamp& stamp, Instant now, ByteStore::Epoch learned_in) const {
  // The reply is backdated to its stamp, so that it expires, and is refreshed, when its records are.
  answer.change_ttls([age = stamp.age(now)](uint32_t ttl) { return ttl + age; });
  answer.rcode = dnssec::code_for_client(answer, variant.form);
  std::optional<Bytes> value = to_wire(question, answer, variant.form);
  if (!value) return erase(question, variant.view);
  append_targets(*value, answer);
  store_.put(reply_key(variant, question.name.wire(), question.type).bytes(), *value,
             {stamp.stored_at, stamp.ttl}, learned_in);
}

BytesView ReplyCache::wire_in(BytesView value) { return value.substr(0, get_u16(value, value.size() - 2)); }

/// Or a full cache would evict the records behind its most popular replies. Those are all that a reload, the
/// cache file and stale answers keep.
void ReplyCache::spare_targets(BytesView value, dns::Type type) const {
  value.remove_prefix(wire_in(value).size());
  for (; value.size() > 2; value.remove_prefix(1 + get_u8(value, 0))) {
    const Key key(Key::Kind::records, value.substr(1, get_u8(value, 0)), type);
    store_.visit(key.bytes(), [](BytesView, const ByteStore::Stamp&) {});
  }
}

std::optional<ReplyCache::Hit> ReplyCache::copy(BytesView wire_name, dns::Type type, ReplyVariant variant,
                                                Instant now, Bytes& wire) const {
  std::optional<Hit> hit;
  uint32_t age = 0;
  store_.visit(reply_key(variant, wire_name, type).bytes(), [&](BytesView value, ByteStore::Stamp& stamp) {
    age = stamp.age(now);
    if (age >= stamp.ttl) return;
    wire.assign(value);
    const bool is_due = 10 * age >= 9 * stamp.ttl && !std::exchange(stamp.is_refreshing, true);
    hit = {stamp.stored_at, is_due};
  });
  if (!hit) return hit;
  spare_targets(wire, type);
  wire.resize(wire_in(wire).size());
  if (age > 0) dns::count_down(wire, age);
  return hit;
}

void ReplyCache::erase(const dns::Question& question, ViewId view) const {
  for (const Key::Kind kind : reply_kinds) {
    store_.erase(Key(kind, view, question.name.wire(), question.type).bytes());
  }
}

}  // namespace rootwalk::cache
