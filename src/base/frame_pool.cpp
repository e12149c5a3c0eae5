#include "base/frame_pool.h"

#include <array>
#include <new>
#include <utility>

#include "base/pinned.h"

namespace rootwalk::frame_pool {
namespace {

constexpr size_t step = 64;
constexpr size_t size_classes = 64;
#ifdef ROOTWALK_SANITIZED
constexpr size_t frames_per_class = 0;  // Reuse would hide a dangling frame.
#else
constexpr size_t frames_per_class = 1024;
#endif

/// A list through the free frames themselves, since libraries start threads with little room for ours.
struct Stock : Pinned {
  struct Link {
    Link* next;
  };

  Link* first = nullptr;
  size_t count = 0;

  void push(void* frame) {
    first = new (frame) Link{first};
    ++count;
  }

  void* pop() {
    --count;
    return std::exchange(first, first->next);
  }

  ~Stock() {
    while (count > 0) ::operator delete(pop());
  }
};

Stock* stock_for(size_t size) {
  thread_local std::array<Stock, size_classes> stocks;
  return size / step < size_classes ? &stocks[size / step] : nullptr;
}

}  // namespace

void* allocate(size_t size) {
  Stock* stock = stock_for(size);
  if (stock != nullptr && stock->count > 0) return stock->pop();
  return ::operator new((size / step + 1) * step);
}

void release(void* frame, size_t size) noexcept {
  Stock* stock = stock_for(size);
  if (stock == nullptr || stock->count == frames_per_class) return ::operator delete(frame);
  stock->push(frame);
}

}  // namespace rootwalk::frame_pool
