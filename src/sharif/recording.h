#pragma once

#include "observe/service_context.h"
#include "sharif/rules.h"

namespace rootwalk::sharif {

/// Puts one request and its walk in the flight recorder. That also gets the look-ups of servers' names, which
/// the trace leaves out.
class Recording : Pinned {
 public:
  /// It becomes the walk's observer.
  Recording(const observe::ServiceContext& context, Instant began_at, trace::Walk& walk);

  void add_walk(const Goal& goal, const Result<dns::Record>& result);
  void add_request(history::RequestRecord request, const Result<dns::Record>& result) const;

 private:
  void add_hop(const trace::Hop& hop);

  const observe::ServiceContext& context_;
  Instant began_at_;
  std::vector<trace::Hop> hops_;
  /// That of the last referral. The rules have no zones, but people who look for a fault do.
  dns::Name zone_;
  dns::Name name_asked_;
  /// Set for a reverse look-up, which is known by this name however the client spelt it.
  std::optional<dns::Name> reverse_name_;
  history::WalkId walk_id_{};
};

}  // namespace rootwalk::sharif
