#include "base/block_pool.h"

#include <cstdlib>
#include <new>
#include <utility>

namespace rootwalk {
namespace {

constinit thread_local BlockPool* threads_pool = nullptr;

}  // namespace

BlockPool::BlockPool() { threads_pool = this; }

BlockPool::~BlockPool() {
  threads_pool = nullptr;
  release_all();
}

void* BlockPool::take(size_t size) noexcept {
  if (!is_small(size)) return nullptr;
  Link*& first = free_[class_of(size)];
  if (first == nullptr) return nullptr;
  bytes_ -= room_for(size);
  return std::exchange(first, first->next);
}

bool BlockPool::keep(void* block, size_t size) noexcept {
  if (!is_small(size)) return false;
  // Starting afresh also gets rid of the sizes that are no longer asked for.
  if (bytes_ >= max_bytes) release_all();
  Link*& first = free_[class_of(size)];
  first = new (block) Link{first};
  bytes_ += room_for(size);
  return true;
}

[[gnu::noinline]] void BlockPool::release_all() noexcept {
  for (Link*& first : free_) {
    while (first != nullptr) std::free(std::exchange(first, first->next));
  }
  bytes_ = 0;
}

}  // namespace rootwalk

#ifndef ROOTWALK_SANITIZED  // Reuse would hide a dangling pointer.

// The library's other forms of new and delete call these, but for those of over-aligned types.

[[gnu::noinline]] void* operator new(size_t size) {
  void* block = rootwalk::threads_pool != nullptr ? rootwalk::threads_pool->take(size) : nullptr;
  while (block == nullptr && (block = std::malloc(rootwalk::BlockPool::room_for(size))) == nullptr) {
    const std::new_handler handler = std::get_new_handler();
    if (handler == nullptr) throw std::bad_alloc();
    handler();
  }
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }

[[gnu::noinline]] void operator delete(void* block, size_t size) noexcept {
  rootwalk::BlockPool* pool = rootwalk::threads_pool;
  if (block == nullptr || pool == nullptr || !pool->keep(block, size)) std::free(block);
}

#endif
