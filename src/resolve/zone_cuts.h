#pragma once

#include "cache/record_cache.h"
#include "model/settings.h"

namespace rootwalk::resolve {

/// The delegations that one request knows: its own referrals, which hold for it whatever their TTL,
/// then the cache's, then the configured routes.
class ZoneCuts {
 public:
  ZoneCuts(const Runtime& runtime, const Settings& settings, cache::RecordCache cache)
      : runtime_(runtime), settings_(settings), cache_(cache) {}

  /// What a referral said of exactly this zone.
  std::optional<Delegation> find(const dns::Name& zone) const;
  /// Empty if no route covers the name.
  std::optional<Delegation> closest(const dns::Name& name) const;
  /// Glue for `server` in any known delegation above it.
  std::vector<Endpoint> glue_for(const dns::Name& server) const;

  void learn(const Delegation& delegation);
  /// Adds the names of the servers that a zone lists and its parent does not. The parent's TTL stands, so
  /// that a zone cannot outlive its delegation.
  void add_own_servers(const Delegation& zone, const std::vector<NameServer>& own);
  void forget(const dns::Name& zone) { cache_.erase_delegation(zone); }

 private:
  Delegation primed(const Delegation& hints) const;

  const Runtime& runtime_;
  const Settings& settings_;
  cache::RecordCache cache_;
  std::vector<Delegation> learned_;
};

}  // namespace rootwalk::resolve
