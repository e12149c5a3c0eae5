#pragma once

#include <cstddef>

/// The allocator of coroutine frames. A request makes a dozen, most too large for malloc's per-thread
/// cache, so each thread keeps a bounded stock of freed ones.
namespace rootwalk::frame_pool {

void* allocate(size_t size);
void release(void* frame, size_t size) noexcept;

}  // namespace rootwalk::frame_pool
