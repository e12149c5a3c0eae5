#include "base/frame_pool.h"

#include <array>
#include <new>

#include "base/pinned.h"

namespace rootwalk::frame_pool {
namespace {

constexpr size_t step = 64;
constexpr size_t size_classes = 64;
#ifdef ROOTWALK_SANITIZED
constexpr size_t frames_per_class = 0;  // Reuse would hide a dangling frame.
#else
constexpr size_t frames_per_class = 256;
#endif

struct Stock : Pinned {
  std::array<void*, frames_per_class> frames;
  size_t count = 0;

  ~Stock() {
    while (count > 0) ::operator delete(frames[--count]);
  }
};

Stock* stock_for(size_t size) {
  thread_local std::array<Stock, size_classes> stocks;
  return size / step < size_classes ? &stocks[size / step] : nullptr;
}

}  // namespace

void* allocate(size_t size) {
  Stock* stock = stock_for(size);
  if (stock != nullptr && stock->count > 0) return stock->frames[--stock->count];
  return ::operator new((size / step + 1) * step);
}

void release(void* frame, size_t size) noexcept {
  Stock* stock = stock_for(size);
  if (stock == nullptr || stock->count == frames_per_class) return ::operator delete(frame);
  stock->frames[stock->count++] = frame;
}

}  // namespace rootwalk::frame_pool
