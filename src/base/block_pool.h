#pragma once

#include <array>
#include <cstddef>

#include "base/pinned.h"

namespace rootwalk {

/// While it lives, the small blocks that its thread deletes are kept for that thread's next `new`. Requests
/// come and go by the hundred, each with dozens of blocks, and malloc keeps only seven of a size at hand.
/// Every block is malloc's own, so any thread may delete it, with a pool or without.
class BlockPool : Pinned {
 public:
  /// A thread has one at most.
  BlockPool();
  ~BlockPool();

  /// Null if it has none of that size.
  void* take(size_t size) noexcept;
  /// False if the block is too large for it.
  bool keep(void* block) noexcept;

 private:
  static constexpr size_t step = 16;
  /// With glibc, a block has room for this much more than a whole number of steps.
  static constexpr size_t spare = 8;
  static constexpr size_t size_classes = 256;
  static constexpr size_t max_bytes = 4 << 20;

  struct Link {
    Link* next;
  };

  void release_all() noexcept;

  /// For each number of steps, a list through the free blocks themselves.
  std::array<Link*, size_classes> free_{};
  size_t bytes_ = 0;
};

}  // namespace rootwalk
