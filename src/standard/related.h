#pragma once

#include "resolve/alias_chain.h"
#include "resolve/zone_cuts.h"

namespace rootwalk::standard {

/// Finds in the cache what belongs beside an answer: the zone's servers, and hosts' addresses.
class RelatedRecords {
 public:
  RelatedRecords(const Runtime& runtime, const Settings& settings, const resolve::KnownData& known)
      : runtime_(runtime), settings_(settings), known_(known), cuts_(runtime, settings, known.cache) {}

  /// The zone in which the answer ends, if that is known.
  std::optional<dns::Name> zone_of(const Answer& answer, const dns::Question& question) const;
  /// Whether a referral leads to the zone, rather than a configured route.
  bool is_delegated(const dns::Name& zone) const;
  std::optional<dns::RecordSet> servers_of(const dns::Name& zone) const;
  /// Adds the A sets of the hosts that `set` names.
  void add_addresses(const dns::RecordSet& set, dns::RecordSets& related) const;

 private:
  /// From an answer, or else from additional data.
  std::optional<dns::RecordSet> best_set(const dns::Question& question) const;

  const Runtime& runtime_;
  const Settings& settings_;
  resolve::KnownData known_;
  resolve::ZoneCuts cuts_;
};

}  // namespace rootwalk::standard
