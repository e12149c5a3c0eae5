#pragma once

#include <array>

#include "base/bytes.h"

namespace rootwalk {

/// SipHash under a random key, so that nobody can choose texts that collide.
class KeyedHash {
 public:
  static constexpr size_t key_size = 16;

  /// Throws if there is no source of random numbers.
  KeyedHash();
  /// Under a key that others share, of `key_size` bytes.
  explicit KeyedHash(BytesView key) { key.copy(reinterpret_cast<char*>(key_.data()), key_size); }

  uint64_t operator()(BytesView bytes) const;

 private:
  std::array<unsigned char, key_size> key_{};
};

}  // namespace rootwalk
