#include "history/ring.h"

#include <algorithm>
#include <cstring>

namespace rootwalk::history {

void Ring::Block::append(BytesView record) {
  const size_t start = used.load(std::memory_order_relaxed);
  const auto length = static_cast<Length>(record.size());
  std::memcpy(&bytes[start], &length, sizeof length);
  record.copy(bytes.get() + start + sizeof length, length);
  used.store(start + sizeof length + length, std::memory_order_release);
}

BytesView Ring::Block::record_at(size_t offset) const {
  Length length = 0;
  std::memcpy(&length, &bytes[offset], sizeof length);
  return {bytes.get() + offset + sizeof length, length};
}

/// A block is a small part of the ring, and too small for malloc to map it afresh each time.
Ring::Ring(size_t size_limit)
    : size_limit_(size_limit), block_size_(std::min<size_t>(size_limit / 8, 64 << 10)) {}

void Ring::append(BytesView record) {
  const size_t needed = sizeof(Length) + record.size();
  if (newest_ != nullptr && newest_->used.load(std::memory_order_relaxed) + needed <= newest_->capacity) {
    newest_->append(record);
  } else if (needed <= size_limit_ / 2) {
    append_in_new_block(record);
  }
}

void Ring::append_in_new_block(BytesView record) {
  auto block = std::make_shared<Block>(std::max(block_size_, sizeof(Length) + record.size()));
  block->append(record);
  newest_ = block.get();
  size_ += block->capacity;
  if (size_ > size_limit_) has_wrapped_ = true;
  const std::lock_guard lock(mutex_);
  blocks_.push_back(std::move(block));
  for (; size_ > size_limit_; blocks_.pop_front()) size_ -= blocks_.front()->capacity;
}

std::vector<std::shared_ptr<const Ring::Block>> Ring::copy_of_list() const {
  const std::lock_guard lock(mutex_);
  return {blocks_.begin(), blocks_.end()};
}

Ring::Snapshot Ring::index(std::vector<std::shared_ptr<const Block>> blocks) {
  Snapshot snapshot{.blocks = std::move(blocks)};
  for (const auto& block : snapshot.blocks) {
    const size_t used = block->used.load(std::memory_order_acquire);
    for (size_t offset = 0; offset < used; offset += sizeof(Length) + snapshot.records.back().size()) {
      snapshot.records.push_back(block->record_at(offset));
    }
  }
  return snapshot;
}

}  // namespace rootwalk::history
