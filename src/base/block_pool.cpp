#include "base/block_pool.h"

#include <malloc.h>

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
  if (size > (size_classes - 1) * step) return nullptr;
  const size_t steps = size > step ? (size - spare + step - 1) / step : 1;
  Link*& first = free_[steps];
  if (first == nullptr) return nullptr;
  bytes_ -= steps * step;
  return std::exchange(first, first->next);
}

bool BlockPool::keep(void* block) noexcept {
  const size_t steps = (::malloc_usable_size(block) - spare) / step;
  if (steps == 0 || steps >= size_classes) return false;
  // Starting afresh also gets rid of the sizes that are no longer asked for.
  if (bytes_ >= max_bytes) release_all();
  free_[steps] = new (block) Link{free_[steps]};
  bytes_ += steps * step;
  return true;
}

void BlockPool::release_all() noexcept {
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
  while (block == nullptr && (block = std::malloc(size > 0 ? size : 1)) == nullptr) {
    const std::new_handler handler = std::get_new_handler();
    if (handler == nullptr) throw std::bad_alloc();
    handler();
  }
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept {
  if (block == nullptr || rootwalk::threads_pool == nullptr || !rootwalk::threads_pool->keep(block)) {
    std::free(block);
  }
}

[[gnu::noinline]] void operator delete(void* block, size_t /*size*/) noexcept { ::operator delete(block); }

#endif
