#pragma once

#include <sodium.h>

#include "base/bytes.h"

namespace rootwalk::cache {

/// BLAKE2b of 16 bytes, without a key. It guards against damage and junk, not against forgery.
class Digest {
 public:
  static constexpr size_t size = 16;

  Digest() { crypto_generichash_init(&state_, nullptr, 0, size); }

  static Bytes of(BytesView bytes) {
    Digest digest;
    digest.add(bytes);
    return digest.finish();
  }

  void add(BytesView bytes) {
    crypto_generichash_update(&state_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  }

  /// Call it once, last.
  Bytes finish() {
    Bytes result(size, '\0');
    crypto_generichash_final(&state_, reinterpret_cast<unsigned char*>(result.data()), size);
    return result;
  }

 private:
  crypto_generichash_state state_{};
};

}  // namespace rootwalk::cache
