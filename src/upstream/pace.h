#pragma once

#include "model/settings.h"
#include "upstream/retries.h"

namespace rootwalk::upstream {

/// The timers of one question to one zone. Serial tries each get their whole time, one after another.
/// Otherwise the next leaves when the last is overdue, and both listen.
class Pace {
 public:
  Pace(const Settings& settings, const Delegation& zone);

  /// How long an address that stays silent is awaited. A dead zone fails within the five seconds that
  /// clients wait.
  static Duration usual_patience(const Settings& settings) { return 5 * settings.timeout; }

  /// `asked` counts the addresses that were asked before this one.
  Retries::Allowance allowance(const Standing& standing, size_t asked) const;
  /// When another address is asked.
  Duration overdue_after(const Standing& standing, Transport transport, size_t asked) const;
  /// When this one is asked again. `sent` counts its tries, with this one.
  Duration resend_after(const Standing& standing, size_t sent) const;
  /// Empty if it listens for as long as the request lasts.
  std::optional<Duration> listen_for(const Standing& standing, Transport transport, bool was_silent) const;

 private:
  Duration timeout_;
  bool is_serial_;
  bool is_forwarded_;
  bool has_one_address_;
};

}  // namespace rootwalk::upstream
