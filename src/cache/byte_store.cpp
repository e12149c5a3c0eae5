#include "cache/byte_store.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace rootwalk::cache {
namespace {

constexpr size_t max_shards = 64;
/// Room for the largest message, several times over.
constexpr size_t min_shard_size = 256 << 10;

}  // namespace

void ByteStore::NodeDeleter::operator()(Node* node) const {
  std::destroy_at(node);
  ::operator delete(node);
}

ByteStore::Link ByteStore::Node::make(BytesView key, BytesView value) {
  Link node(new (::operator new(sizeof(Node) + key.size() + value.size())) Node());
  node->key_size = static_cast<uint16_t>(key.size());
  node->value_size = static_cast<uint32_t>(value.size());
  std::ranges::copy(value, std::ranges::copy(key, reinterpret_cast<char*>(node.get() + 1)).out);
  return node;
}

size_t ByteStore::Node::footprint() const {
  constexpr size_t allocator_overhead = 16;
  return sizeof(Node) + key_size + value_size + allocator_overhead;
}

ByteStore::Link& ByteStore::Shard::link_to(BytesView key, uint64_t hash) {
  Link* link = &buckets[hash & (buckets.size() - 1)];
  while (*link && ((*link)->hash != static_cast<uint32_t>(hash) || (*link)->key() != key)) {
    link = &(*link)->next;
  }
  return *link;
}

void ByteStore::Shard::unlink(Link& link) {
  usage.bytes -= link->footprint();
  --usage.entries;
  link = std::move(link->next);
}

void ByteStore::Shard::grow() {
  std::vector<Link> old = std::exchange(buckets, std::vector<Link>(2 * buckets.size()));
  for (Link& bucket : old) {
    while (Link node = std::move(bucket)) {
      Link& home = buckets[node->hash & (buckets.size() - 1)];
      bucket = std::exchange(node->next, std::move(home));
      home = std::move(node);
    }
  }
}

void ByteStore::Shard::evict_next() {
  // A stride near the golden ratio spreads the hand's visits, so that no stretch of buckets crowds.
  hand = (hand + (buckets.size() * 5 / 8 | 1)) & (buckets.size() - 1);
  for (const Node* read = buckets[hand].get(); read != nullptr; read = read->next.get()) {
    for (Node* other = buckets[hand].get(); read->was_read && other != nullptr; other = other->next.get()) {
      other->was_read |= other->hash == read->hash;
    }
  }
  for (Link* link = &buckets[hand]; *link;) {
    if (std::exchange((*link)->was_read, false)) {
      link = &(*link)->next;
    } else {
      unlink(*link);
    }
  }
}

ByteStore::ByteStore(size_t size_limit)
    : shards_(std::bit_floor(std::clamp<size_t>(size_limit / min_shard_size, 1, max_shards))),
      shard_limit_(size_limit / shards_.size() / 8 * 7) {}  // The rest is for the gaps that malloc leaves.

void ByteStore::put(BytesView key, BytesView value, const Stamp& stamp, std::optional<Epoch> learned_in) {
  const uint64_t hash = hash_of(key);
  Link node = Node::make(key, value);
  node->hash = static_cast<uint32_t>(hash);
  node->stamp = stamp;
  const size_t footprint = node->footprint();

  Shard& shard = shard_of(hash);
  const std::lock_guard lock(shard.mutex);
  if (learned_in && *learned_in != epoch_) return;
  if (Link& old = shard.link_to(key, hash)) shard.unlink(old);
  if (footprint > shard_limit_ / 2) return;
  if (shard.usage.entries >= shard.buckets.size()) shard.grow();
  while (shard.usage.entries > 0 && shard.footprint() + footprint > shard_limit_) shard.evict_next();
  shard.usage.bytes += footprint;
  ++shard.usage.entries;
  // In front, so that a hit on a ready reply need not fetch the older records from memory.
  Link& bucket = shard.buckets[hash & (shard.buckets.size() - 1)];
  node->next = std::move(bucket);
  bucket = std::move(node);
}

void ByteStore::erase(BytesView key) {
  const uint64_t hash = hash_of(key);
  Shard& shard = shard_of(hash);
  const std::lock_guard lock(shard.mutex);
  if (Link& link = shard.link_to(key, hash)) shard.unlink(link);
}

void ByteStore::clear() {
  for (Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    shard.buckets = std::vector<Link>(1);
    shard.usage = {};
  }
}

size_t ByteStore::erase_if(const std::function<bool(BytesView key, BytesView value)>& is_unwanted) {
  size_t erased = 0;
  for (Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    const size_t before = shard.usage.entries;
    for (Link& bucket : shard.buckets) {
      for (Link* link = &bucket; *link;) {
        if (is_unwanted((*link)->key(), (*link)->value())) {
          shard.unlink(*link);
        } else {
          link = &(*link)->next;
        }
      }
    }
    erased += before - shard.usage.entries;
  }
  return erased;
}

void ByteStore::for_each(const std::function<bool(BytesView key)>& is_wanted,
                         const std::function<void(BytesView, BytesView, const Stamp&)>& use) const {
  for (const Shard& shard : shards_) {
    std::vector<Link> copies;
    std::unique_lock lock(shard.mutex);
    for (const Link& bucket : shard.buckets) {
      for (const Node* node = bucket.get(); node != nullptr; node = node->next.get()) {
        if (is_wanted(node->key())) {
          copies.emplace_back(Node::make(node->key(), node->value()))->stamp = node->stamp;
        }
      }
    }
    lock.unlock();
    for (const Link& copy : copies) use(copy->key(), copy->value(), copy->stamp);
  }
}

ByteStore::Usage ByteStore::usage() const {
  Usage total;
  for (const Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    total.entries += shard.usage.entries;
    total.bytes += shard.footprint();
  }
  return total;
}

}  // namespace rootwalk::cache
