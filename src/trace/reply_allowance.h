#pragma once

#include "dns/message.h"

namespace rootwalk::trace {

/// How much of servers' replies one walk keeps, in memory, in the history and in its file. An ordinary walk
/// keeps all.
class ReplyAllowance {
 public:
  static constexpr size_t for_a_walk = 128 << 10;
  /// An answer section may take all that is left, but padding must not crowd out the hops that follow it.
  static constexpr size_t most_beside_an_answer = 16 << 10;
  /// Whatever the earlier ones took.
  static constexpr size_t least_for_a_reply = 1 << 10;

  /// Leaves the first records. The header then counts only those, since a trace file must add up.
  void trim(dns::Message& reply);

 private:
  size_t left_ = for_a_walk;
};

}  // namespace rootwalk::trace
