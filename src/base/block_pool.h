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

  /// What malloc must be asked for, so that the block can later serve any size of its class.
  static size_t room_for(size_t size) { return is_small(size) ? class_of(size) * step + spare : size; }

  /// Null if it has none of that size.
  void* take(size_t size) noexcept;
  /// `size` is what the block was made for. False if that is too large.
  bool keep(void* block, size_t size) noexcept;

 private:
  // The classes are those of glibc's malloc, so that rounding up costs no memory there.
  static constexpr size_t step = 16;
  static constexpr size_t spare = 8;
  static constexpr size_t size_classes = 256;
  static constexpr size_t max_bytes = 4 << 20;

  struct Link {
    Link* next;
  };

  static bool is_small(size_t size) { return size <= (size_classes - 1) * step; }
  static size_t class_of(size_t size) { return (size + step - 1 - spare) / step; }
  void release_all() noexcept;

  /// For each class, a list through the free blocks themselves.
  std::array<Link*, size_classes> free_{};
  size_t bytes_ = 0;
};

}  // namespace rootwalk
