#pragma once

#include <array>

#include "base/bytes.h"
#include "model/answer.h"

namespace rootwalk::standard {

/// Gives each address of a set its turn in front, in the replies of one worker.
class Rotation {
 public:
  /// Changes the reply in place, and allocates nothing. Returns the index of the address that came to the
  /// front.
  size_t apply(Bytes& reply);
  /// Also turns the answer that the reply was made from, so that a trace shows the order that was sent.
  void apply(Bytes& reply, Answer& answer);

 private:
  /// By a hash of the question. With one count for all, a client that asks for two sets of two by turns would
  /// see neither move.
  std::array<uint16_t, 1024> turns_{};
};

}  // namespace rootwalk::standard
