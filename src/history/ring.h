#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "base/bytes.h"
#include "base/pinned.h"

namespace rootwalk::history {

/// The latest records of one writer, within a memory limit. They fill blocks, and the oldest block goes when
/// a new one needs its room. Bytes are never changed once written, so readers need no lock to read them:
/// the mutex guards only the list of blocks.
class Ring : Pinned {
  struct Block;

 public:
  /// The records at one moment, oldest first. They stay valid for as long as it lives.
  struct Snapshot {
    std::vector<BytesView> records;
    std::vector<std::shared_ptr<const Block>> blocks;
  };

  /// It takes its memory as it fills.
  explicit Ring(size_t size_limit);

  /// For the one writer. A record that would take over half of the ring is not kept.
  void append(BytesView record);
  /// For any thread. It leaves out the blocks that end before the last for which `is_old(first record)`.
  template <class IsOld>
  Snapshot snapshot(IsOld is_old) const {
    std::vector<std::shared_ptr<const Block>> blocks = copy_of_list();
    auto start = blocks.end();
    while (start != blocks.begin() && !is_old(first_record_of(**--start))) {
    }
    blocks.erase(blocks.begin(), start);
    return index(std::move(blocks));
  }
  /// Whether any record has had to make room.
  bool has_wrapped() const { return has_wrapped_; }

 private:
  using Length = uint32_t;

  /// It holds at least one record, each behind its length.
  struct Block {
    explicit Block(size_t size) : bytes(std::make_unique_for_overwrite<char[]>(size)), capacity(size) {}

    std::unique_ptr<char[]> bytes;
    size_t capacity;
    std::atomic<size_t> used = 0;

    void append(BytesView record);
    BytesView record_at(size_t offset) const;
  };

  std::vector<std::shared_ptr<const Block>> copy_of_list() const;
  static BytesView first_record_of(const Block& block) { return block.record_at(0); }
  static Snapshot index(std::vector<std::shared_ptr<const Block>> blocks);
  void append_in_new_block(BytesView record);

  const size_t size_limit_;
  const size_t block_size_;
  size_t size_ = 0;
  Block* newest_ = nullptr;
  std::atomic<bool> has_wrapped_ = false;
  mutable std::mutex mutex_;
  std::deque<std::shared_ptr<const Block>> blocks_;
};

}  // namespace rootwalk::history
