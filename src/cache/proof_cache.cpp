#include "cache/proof_cache.h"

#include "base/text.h"

namespace rootwalk::cache {
namespace {

Bytes prefix_of(const dns::Name& zone, ProofCache::Part part) {
  return to_lower(zone.wire()) + static_cast<char>(part);
}

}  // namespace

size_t ProofCache::footprint(const Items::value_type& item) {
  constexpr size_t nodes_and_their_headers = 160;
  constexpr size_t string_overhead = sizeof(Bytes) + 16;
  size_t bytes = sizeof item + nodes_and_their_headers + item.first.size();
  for (const std::vector<Bytes>* all : {&item.second.set.rdatas, &item.second.set.signatures}) {
    for (const Bytes& rdata : *all) bytes += string_overhead + rdata.size();
  }
  return bytes;
}

void ProofCache::store(const dns::Name& zone, Part part, BytesView key, const dns::RRset& set, Instant now) {
  Bytes whole_key = prefix_of(zone, part).append(key);
  const std::lock_guard lock(mutex_);
  if (const auto old = items_.find(whole_key); old != items_.end()) erase(old);
  if (set.ttl == 0) return;
  const auto item = items_.emplace(std::move(whole_key), Item{set, {now, set.ttl}}).first;
  item->second.turn = turns_.insert(turns_.end(), &item->first);
  bytes_ += footprint(*item);
  while (bytes_ > size_limit_) erase(items_.find(*turns_.front()));
}

std::optional<dns::RRset> ProofCache::find(const dns::Name& zone, Part part, BytesView key, Instant now) {
  const Bytes whole_key = prefix_of(zone, part).append(key);
  const std::lock_guard lock(mutex_);
  const auto item = items_.find(whole_key);
  return item != items_.end() ? use(item, now) : std::nullopt;
}

std::optional<dns::RRset> ProofCache::find_before(const dns::Name& zone, Part part, BytesView key,
                                                  Instant now) {
  const Bytes prefix = prefix_of(zone, part);
  const auto follows_one_of_the_part = [&](Items::iterator item) {
    return item != items_.begin() && std::prev(item)->first.starts_with(prefix);
  };
  const std::lock_guard lock(mutex_);
  auto after = items_.upper_bound(Bytes(prefix).append(key));
  if (!follows_one_of_the_part(after)) {
    Bytes next_part = prefix;
    ++next_part.back();
    after = items_.lower_bound(next_part);
  }
  return follows_one_of_the_part(after) ? use(std::prev(after), now) : std::nullopt;
}

std::optional<dns::RRset> ProofCache::use(Items::iterator item, Instant now) {
  auto& [set, stamp, turn] = item->second;
  if (now >= stamp.expiry()) {
    erase(item);
    return std::nullopt;
  }
  turns_.splice(turns_.end(), turns_, turn);
  dns::RRset aged = set;
  aged.ttl -= stamp.age(now);
  return aged;
}

void ProofCache::erase(Items::iterator item) {
  bytes_ -= footprint(*item);
  turns_.erase(item->second.turn);
  items_.erase(item);
}

void ProofCache::clear() {
  const std::lock_guard lock(mutex_);
  turns_.clear();
  items_.clear();
  bytes_ = 0;
}

ByteStore::Usage ProofCache::usage() const {
  const std::lock_guard lock(mutex_);
  return {items_.size(), bytes_};
}

}  // namespace rootwalk::cache
