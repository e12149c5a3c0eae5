#include "cache/inventory.h"

#include <map>

#include "cache/packing.h"
#include "cache/reply_cache.h"
#include "dns/decoder.h"

namespace rootwalk::cache {
namespace {

bool is_reply(Key::Kind kind) { return kind == Key::Kind::reply || kind == Key::Kind::signed_reply; }

bool is_failure(Key::Kind kind) { return kind == Key::Kind::failure || kind == Key::Kind::unchecked_failure; }

decltype(CachedItem::value) value_of(Key::Kind kind, BytesView value) {
  if (is_reply(kind)) return Answer::from_reply(*dns::decode(ReplyCache::wire_in(value)));
  if (kind == Key::Kind::delegation) return unpack_delegation(value);
  if (is_failure(kind)) return unpack_failure(value);
  return unpack_answer(value);
}

}  // namespace

std::vector<CachedItem> items_of(const ByteStore& store, const dns::Name& name, Instant now, Duration grace) {
  std::map<std::pair<dns::Type, Key::Kind>, CachedItem> found;
  const auto add = [&](BytesView key, BytesView value, const ByteStore::Stamp& stamp) {
    const Key::Kind kind = Key::kind_in(key);
    const bool may_be_stale = stamp.ttl > 0 && (is_reply(kind) || kind == Key::Kind::records);
    if (now >= stamp.expiry() + (may_be_stale ? grace : Duration())) return;
    CachedItem item{kind, Key::question_in(key).type, stamp.expiry() - now, value_of(kind, value)};
    if (auto* answer = std::get_if<Answer>(&item.value)) answer->count_down(stamp.age(now));
    const std::pair place(item.type, is_reply(kind) ? Key::Kind::records : kind);
    is_reply(kind) ? found.try_emplace(place, std::move(item))
                   : found.insert_or_assign(place, std::move(item));
  };
  store.for_each([&](BytesView key) { return Key::question_in(key).name == name; }, add);
  std::vector<CachedItem> items;
  items.reserve(found.size());
  for (auto& [place, item] : found) items.push_back(std::move(item));
  return items;
}

size_t flush(ByteStore& store, const FlushScope& scope) {
  const auto leads_there = [&](const dns::RRset& set) {
    return set.type == dns::Type::cname && scope.covers(set.target());
  };
  store.begin_epoch();
  return store.erase_if([&](BytesView key, BytesView value) {
    if (scope.covers(Key::question_in(key).name)) return true;
    const auto held = value_of(Key::kind_in(key), value);
    if (const auto* failure = std::get_if<Failure>(&held)) return scope.covers(failure->name);
    const auto* answer = std::get_if<Answer>(&held);
    return answer != nullptr && std::ranges::any_of(answer->sets, leads_there);
  });
}

void keep_only_records(ByteStore& store) {
  store.begin_epoch();
  store.erase_if(
      [](BytesView key, BytesView) { return is_reply(Key::kind_in(key)) || is_failure(Key::kind_in(key)); });
}

}  // namespace rootwalk::cache
