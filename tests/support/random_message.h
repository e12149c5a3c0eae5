#pragma once

#include <random>

#include "dns/message.h"

namespace rootwalk::test {

/// Valid messages full of odd bytes, shared suffixes and mixed case, for property tests.
class RandomMessages {
 public:
  explicit RandomMessages(uint32_t seed) : generator_(seed) {}

  size_t below(size_t bound) { return generator_() % bound; }
  Bytes bytes(size_t count);
  dns::Name name();
  dns::Record record();
  dns::Message message();

 private:
  uint32_t any() { return static_cast<uint32_t>(generator_()); }

  std::mt19937 generator_;
};

}  // namespace rootwalk::test
