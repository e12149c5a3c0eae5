#pragma once

#include <array>

#include "base/bytes.h"

namespace rootwalk {

/// SipHash under a random key, so that nobody can choose texts that collide.
class KeyedHash {
 public:
  /// Throws if there is no source of random numbers.
  KeyedHash();

  uint64_t operator()(BytesView bytes) const;

 private:
  std::array<unsigned char, 16> key_{};
};

}  // namespace rootwalk
