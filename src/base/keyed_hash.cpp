#include "base/keyed_hash.h"

#include <sodium.h>

#include <bit>
#include <stdexcept>

namespace rootwalk {

KeyedHash::KeyedHash() {
  if (sodium_init() < 0) throw std::runtime_error("cannot initialise libsodium");
  crypto_shorthash_keygen(key_.data());
}

uint64_t KeyedHash::operator()(BytesView bytes) const {
  std::array<unsigned char, crypto_shorthash_BYTES> digest{};
  crypto_shorthash(digest.data(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                   key_.data());
  return std::bit_cast<uint64_t>(digest);
}

}  // namespace rootwalk
