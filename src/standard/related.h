#pragma once

#include "resolve/alias_chain.h"
#include "resolve/zone_cuts.h"

namespace rootwalk::standard {

/// Finds in the cache what belongs beside an answer: the zone's servers, and hosts' addresses.
class RelatedRecords {
 public:
  RelatedRecords(const Runtime& runtime, const Settings& settings, const resolve::KnownData& known)
      : runtime_(runtime), known_(known), cuts_(runtime, settings, known.cache) {}

  /// The NS set of the zone in which the answer ends, if it is known.
  std::optional<dns::RecordSet> servers_of(const Answer& answer, const dns::Question& question) const;
  /// Adds the A sets of the hosts that `set` names.
  void add_addresses(const dns::RecordSet& set, dns::RecordSets& related) const;

 private:
  std::optional<dns::RecordSet> own_set(const dns::Question& question) const;

  const Runtime& runtime_;
  resolve::KnownData known_;
  resolve::ZoneCuts cuts_;
};

}  // namespace rootwalk::standard
