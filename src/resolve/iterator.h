#pragma once

#include "resolve/validation.h"

namespace rootwalk::resolve {

/// Follows aliases and referrals for one request, within one budget, and shows each zone no more of a name
/// than it needs. Several look-ups may run at once, and they share what the request has learned.
class Iterator : Pinned {
 public:
  /// Whether the answers in the cache may be used. Its delegations always are.
  enum class Start : uint8_t { from_cache, afresh };

  Iterator(const Context& context, Budget& budget, trace::Walk& walk);

  /// Goes on with a client's question, which the cache has taken as far as it can. The answer is what servers
  /// said.
  Task<Outcome> complete(AliasChain chain, Checking checking = Checking::enabled,
                         Start start = Start::from_cache);
  /// Asks the hints for the current root servers (RFC 8109).
  Task<> prime();
  /// Looks up a server's address, and caches that or the failure.
  Task<> find_server(dns::Question question);
  /// Forgets what the parent said of the zone long ago, but only if the parent is there to say it again.
  Task<> doubt_cut(dns::Name zone);

  const Validation& validation() const { return validation_; }

 private:
  Task<Outcome> resolve_server(LookUp& parent, const dns::Question& question, Glue glue);
  Task<Outcome> follow_aliases(LookUp* parent, AliasChain chain, Start start,
                               Glue glue = Glue::is_not_enough);
  std::optional<Answer> alias_of_another_type(const LookUp& look_up, const dns::Question& question) const;
  Task<Step> descend_unless_failed(LookUp& look_up, const dns::Question& question);
  Task<Step> descend(LookUp& look_up, const dns::Question& question);
  void apply_min_ttl(const dns::Question& question, const upstream::Conclusion& asked, Answer& answer) const;
  bool learn_referral(const Delegation& parent, upstream::Referral& referral, const Endpoint& server);
  cache::RecordCache cache_for(const LookUp& look_up, const Delegation& zone) const;
  Task<upstream::Conclusion> ask_minimally(LookUp& look_up, Delegation& zone, const dns::Question& question);
  bool is_known_to_be_no_cut(const dns::Name& name, const Delegation& zone) const;

  RequestState request_;
  ServerFinder finder_;
  ZoneAsker asker_;
  Validation validation_;
};

/// Of a chain that loops or is too long. It blames the zone of the alias that was one too many, so that it
/// reads alike cached or not.
Failure failure_of(const AliasChain& chain, const ZoneCuts& cuts);

}  // namespace rootwalk::resolve
