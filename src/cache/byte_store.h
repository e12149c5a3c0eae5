#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "base/keyed_hash.h"
#include "base/runtime.h"

namespace rootwalk::cache {

/// A map of byte strings that keeps within a memory budget and that all workers share. An entry is
/// one allocation. Eviction is by CLOCK: what was read since the hand last passed gets another turn.
///
/// A key's first byte is its kind, and is not hashed. So a question's ready reply, records and failure
/// share a bucket, and a miss fetches it from memory once. Reading one of them spares all.
class ByteStore {
 public:
  struct Stamp {
    Instant stored_at;
    uint32_t ttl = 0;
    /// That of the server which gave it, and so about what a miss costs. Zero if it is not known.
    uint16_t rtt_ms = 0;
    /// Whether a reader has already set out to refresh this entry.
    bool is_refreshing = false;

    Instant expiry() const { return stored_at + std::chrono::seconds(ttl); }
    /// In whole seconds.
    uint32_t age(Instant now) const {
      return static_cast<uint32_t>(std::max(now - stored_at, Duration()) / 1s);
    }
  };

  /// A store of size zero keeps nothing.
  explicit ByteStore(size_t size_limit);

  /// Counts the reloads and flushes. What was learned in an earlier epoch may be what they were to get rid
  /// of.
  using Epoch = uint64_t;
  Epoch epoch() const { return epoch_; }
  void begin_epoch() { ++epoch_; }

  /// It does nothing if the epoch that the value was `learned_in` is over.
  void put(BytesView key, BytesView value, const Stamp& stamp, std::optional<Epoch> learned_in = {});
  void erase(BytesView key);
  void clear();

  // These go through the whole store, shard by shard. The tests run under a shard's lock.
  /// Gives how many it erased.
  size_t erase_if(const std::function<bool(BytesView key, BytesView value)>& is_unwanted);
  /// `use` gets copies, with no lock held.
  void for_each(const std::function<bool(BytesView key)>& is_wanted,
                const std::function<void(BytesView key, BytesView value, const Stamp& stamp)>& use) const;

  /// Calls `read(value, stamp)` under the shard's lock, if the key is there.
  template <class Reader>
  void visit(BytesView key, Reader read) {
    const uint64_t hash = hash_of(key);
    Shard& shard = shard_of(hash);
    const std::lock_guard lock(shard.mutex);
    if (Node* node = shard.link_to(key, hash).get()) {
      node->was_read = true;
      read(node->value(), node->stamp);
    }
  }

  struct Usage {
    size_t entries = 0;
    size_t bytes = 0;
  };
  Usage usage() const;

 private:
  struct Node;
  struct NodeDeleter {
    void operator()(Node* node) const;
  };
  using Link = std::unique_ptr<Node, NodeDeleter>;

  /// The key and the value follow it in memory.
  struct Node {
    Link next;
    Stamp stamp;
    uint32_t hash = 0;
    uint32_t value_size = 0;
    uint16_t key_size = 0;
    bool was_read = false;

    static Link make(BytesView key, BytesView value);
    BytesView key() const { return {reinterpret_cast<const char*>(this + 1), key_size}; }
    BytesView value() const { return {key().data() + key_size, value_size}; }
    size_t footprint() const;
  };

  struct alignas(64) Shard {
    mutable std::mutex mutex;
    std::vector<Link> buckets = std::vector<Link>(1);
    Usage usage;
    size_t hand = 0;

    /// The link that holds the key, or the empty one at the end of its bucket.
    Link& link_to(BytesView key, uint64_t hash);
    size_t footprint() const { return usage.bytes + buckets.size() * sizeof(Link); }
    void unlink(Link& link);
    void grow();
    void evict_next();
  };

  uint64_t hash_of(BytesView key) const { return hash_(key.substr(1)); }
  Shard& shard_of(uint64_t hash) { return shards_[(hash >> 32) & (shards_.size() - 1)]; }

  std::vector<Shard> shards_;
  size_t shard_limit_;
  KeyedHash hash_;
  std::atomic<Epoch> epoch_ = 0;
};

}  // namespace rootwalk::cache
