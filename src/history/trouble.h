#pragma once

#include "history/snapshot.h"

namespace rootwalk::history {

/// A zone, or one address as a server of a zone, that did badly the last time that it was tried.
struct Trouble {
  enum class State : uint8_t { failing, slow };

  dns::Name zone;
  /// Its address, and its port if that is unusual. Empty for the zone itself.
  std::string server;
  State state = State::failing;
  std::string reason;
  Instant last_seen;
  /// What was being looked up then.
  dns::Question question;
  /// The walks that went through it, and those in which it did badly.
  size_t walks = 0;
  size_t bad_walks = 0;
};

/// How far back "now" reaches at most, for servers and for slow zones.
constexpr Duration trouble_span = 5min;

/// Those are judged only by the time of which no walk is missing: an older failure may have outlasted the
/// walk that showed its end. The failing come before the slow, and of each the latest first.
std::vector<Trouble> find_trouble(const WalkSnapshot& walks, std::vector<FailingZones::Entry> failing);

}  // namespace rootwalk::history
