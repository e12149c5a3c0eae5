#pragma once

#include "observe/service_context.h"

namespace rootwalk::sharif {

/// A walk as the history keeps it: with zones, and with the look-ups of servers' names, which the trace
/// leaves out.
class Recording : Pinned {
 public:
  /// It is the walk's observer for as long as it lives.
  explicit Recording(trace::Walk& walk);
  ~Recording() { walk_.observer = nullptr; }

  /// `refusal` is empty if the walk found its answer.
  void finish(const observe::ServiceContext& context, const std::string& refusal);

 private:
  void add_hop(const trace::Hop& hop);

  trace::Walk& walk_;
  trace::Walk recorded_;
  /// That of the last referral. The rules have no zones, but people who look for a fault do.
  dns::Name zone_;
  dns::Name name_asked_;
};

}  // namespace rootwalk::sharif
