#pragma once

#include "trace/walk.h"

/// Where the time of a look-up went.
namespace rootwalk::trace {

struct TimeShare {
  /// Empty for the time in which no server was awaited.
  std::string server;
  /// Whether the wait ended with a reply.
  bool got_reply = false;
  Duration time{};
};

/// The shares add up to `total`, and the largest comes first. While several hops are in flight, the time goes
/// to the one whose reply comes next, or if none replies to the oldest.
std::vector<TimeShare> share_time(const std::vector<Hop>& hops, Duration total);

/// "0.42 ms", "35 ms" or "2.41 s".
std::string time_text(Duration duration);
/// "1.62 s: 1.60 s waiting in vain for 192.0.2.1, 20 ms waiting for 192.0.2.2"
std::string describe_time(const std::vector<Hop>& hops, Duration total);
/// The same as a sentence.
std::string timing_sentence(const std::vector<Hop>& hops, Duration total);

}  // namespace rootwalk::trace
