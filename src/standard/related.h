#pragma once

#include "resolve/alias_chain.h"
#include "resolve/zone_cuts.h"

namespace rootwalk::standard {

/// Finds in the cache what belongs beside an answer: the zone's servers, and hosts' addresses. Referrals,
/// glue and additional data are not validated, so they serve only for names that need not be.
class RelatedRecords {
 public:
  RelatedRecords(const Runtime& runtime, const Settings& settings, const resolve::KnownData& known,
                 dnssec::SharedAnchors anchors)
      : runtime_(runtime),
        settings_(settings),
        known_(known),
        anchors_(std::move(anchors)),
        cuts_(runtime, settings, known.cache) {}

  /// The zone in which the answer ends, if that is known.
  std::optional<dns::Name> zone_of(const Answer& answer, const dns::Question& question) const;
  /// Whether a referral leads to the zone, rather than a configured route.
  bool is_delegated(const dns::Name& zone) const;
  /// Whether the name may lie in a signed zone.
  bool needs_validation(dns::Name name) const;
  std::optional<dns::RRset> servers_of(const dns::Name& zone) const;
  /// The first few of the hosts that the sets name, whose addresses are of use only once they are looked up.
  std::vector<dns::Question> addresses_to_validate(const dns::RRsets& sets) const;
  /// Adds the A sets of the hosts that `set` names.
  void add_addresses(const dns::RRset& set, dns::RRsets& related) const;

 private:
  /// From an answer, or else from additional data.
  std::optional<dns::RRset> best_set(const dns::Question& question) const;

  const Runtime& runtime_;
  const Settings& settings_;
  resolve::KnownData known_;
  dnssec::SharedAnchors anchors_;
  resolve::ZoneCuts cuts_;
};

}  // namespace rootwalk::standard
