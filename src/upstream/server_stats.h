#pragma once

#include <map>

#include "base/runtime.h"

namespace rootwalk::upstream {

/// What one worker has learned of servers: how fast they are, whether they fail, whether they take EDNS.
class ServerStats {
 public:
  /// Lower is better. Zero for a stranger, so that each server gets measured once.
  Duration cost(const Endpoint& server, Instant now) const;
  bool is_backed_off(const Endpoint& server, Instant now) const;
  /// Zero for a stranger.
  Duration round_trip(const Endpoint& server, Instant now) const;
  bool takes_edns(const Endpoint& server, Instant now) const;
  bool ignores_ns(const Endpoint& server, Instant now) const;

  void note_reply(const Endpoint& server, Duration round_trip, Instant now);
  /// Sends the server to the back of the line, for twice as long each time in a row.
  void note_failure(const Endpoint& server, Instant now);
  void note_no_edns(const Endpoint& server, Instant now);
  void note_ignores_ns(const Endpoint& server, Instant now) { entry(server, now).ignores_ns = true; }

 private:
  struct Entry {
    Instant forget_at;
    Instant backed_off_until = Instant::min();
    Duration round_trip{};
    uint8_t failures = 0;
    bool takes_edns = true;
    bool ignores_ns = false;
  };

  const Entry* find(const Endpoint& server, Instant now) const;
  Entry& entry(const Endpoint& server, Instant now);

  std::map<Endpoint, Entry> entries_;
};

}  // namespace rootwalk::upstream
