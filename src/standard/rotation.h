#pragma once

#include <array>

#include "base/bytes.h"

namespace rootwalk::standard {

/// Gives each address of a set its turn in front, in the replies of one worker.
class Rotation {
 public:
  /// Changes the reply in place, and allocates nothing.
  void apply(Bytes& reply);

 private:
  /// By a hash of the question. With one count for all, a client that asks for two sets of two by turns would
  /// see neither move.
  std::array<uint16_t, 1024> turns_{};
};

}  // namespace rootwalk::standard
