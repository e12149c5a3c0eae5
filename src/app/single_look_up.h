#pragma once

#include "app/starting_points.h"
#include "standard/rules.h"
#include "trace/walk_report.h"

namespace rootwalk::app {

/// What a look-up goes by that neither reads nor fills a cache. It owns all of that, so a reload does not
/// disturb it.
struct LookUpSetup {
  /// Set for the Sharif profile.
  std::optional<Settings> sharif;
  /// Under the Sharif profile they serve only to say whether the standard one would do better.
  std::shared_ptr<const standard::Rules> rules;
  dnssec::SharedAnchors anchors;

  /// With no hosts files and no lists.
  static LookUpSetup of(const StartingPoints& starts, Profile profile);

  /// A report that has only its title yet.
  trace::WalkReport report_on(const dns::Question& request) const;
};

/// Resolves a request from the root, and fills in the report. `on_hop`, if set, hears of each hop as it ends.
/// Gives the trace file that a server would write.
Task<std::string> look_up_afresh(Runtime& runtime, LookUpSetup setup, dns::Question request,
                                 trace::WalkReport& report,
                                 std::function<void(const trace::Hop&)> on_hop = {});

}  // namespace rootwalk::app
