#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace rootwalk::net {

/// The kernel's generator, read a block at a time. A standard UniformRandomBitGenerator.
class SystemRandom {
 public:
  using result_type = uint32_t;
  static constexpr uint32_t min() { return 0; }
  static constexpr uint32_t max() { return UINT32_MAX; }
  uint32_t operator()();

 private:
  std::array<uint32_t, 64> block_{};  // getrandom never reads short up to 256 bytes.
  size_t left_ = 0;
};

}  // namespace rootwalk::net
