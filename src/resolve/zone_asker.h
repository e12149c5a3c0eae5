#pragma once

#include "resolve/server_finder.h"
#include "upstream/serial_tries.h"
#include "upstream/zone_query.h"

namespace rootwalk::resolve {

/// Puts one question to one zone, and has more of the zone's servers found meanwhile.
class ZoneAsker : Pinned {
 public:
  using Terms = upstream::ZoneQuery::Terms;

  ZoneAsker(RequestState& request, ServerFinder& finder)
      : request_(request), finder_(finder), serial_tries_(request.queries) {}

  static Terms terms_for(const LookUp& look_up) {
    return {.depth = look_up.depth(), .is_for_trust = look_up.is_for_trust};
  }

  /// The addresses that are found are added to `zone`.
  Task<upstream::Conclusion> ask(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                 const Terms& terms);
  /// Some parents leave the glue out of a referral, and give it when asked. It is added to `child`.
  Task<> ask_for_glue(LookUp& look_up, Delegation& parent, Delegation& child);
  /// Why none of the zone's servers was of use.
  Failure failure_of(const LookUp& look_up, const Delegation& zone, const dns::Name& sought) const;

 private:
  bool has_root_copy_for(const Delegation& zone, const dns::Question& question) const;
  Task<upstream::Conclusion> ask_root_copy(const Delegation& root, const dns::Question& question) const;
  Task<upstream::Conclusion> ask_serially(LookUp& look_up, Delegation& zone, const dns::Question& question);
  Task<upstream::Conclusion> ask_side_by_side(LookUp& look_up, Delegation& zone,
                                              const dns::Question& question, Terms terms);
  Task<> supervise(Delegation& zone, upstream::ZoneQuery& query, AddressSearch& search, TimedWakeup& wakeup);
  Instant search_on(AddressSearch& search);

  RequestState& request_;
  ServerFinder& finder_;
  upstream::SerialTries serial_tries_;
};

}  // namespace rootwalk::resolve
