#pragma once

#include "resolve/validator.h"
#include "resolve/zone_asker.h"

namespace rootwalk::resolve {

/// What a descent ends with.
using Step = Result<upstream::PartialAnswer, Failure>;

/// DNSSEC for one request. It fetches the chain of trust beside the descent, and gives its verdict on each
/// reply before that is cached, so that another server can still be asked.
class Validation : Pinned {
 public:
  /// Descends for DS records or keys.
  using Descend = std::function<Task<Step>(LookUp&, const dns::Question&, TrustChain::Opinion)>;

  Validation(RequestState& request, ZoneAsker& asker, Descend descend)
      : request_(request), asker_(asker), descend_(std::move(descend)) {}

  /// Runs the client's look-up, which is then validated. The request must have anchors.
  Task<Outcome> run(Task<Outcome> look_up);
  bool is_on() const { return validator_.has_value(); }

  // What the descent tells it.
  void prepare(const LookUp& look_up, Delegation& zone, const dns::Question& question);
  void note_referral(const Delegation& parent, upstream::Referral& referral, const Endpoint& server);
  void expect_unreferred_zone(const LookUp& look_up, const dns::RRset& servers);

  Task<std::optional<Failure>> validate(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                        upstream::Conclusion& asked);
  /// `probed` holds the denial of `probe`, a name above that of the question.
  Task<bool> denies_full_name(const LookUp& look_up, const Delegation& zone, const dns::Question& question,
                              const dns::Question& probe, const upstream::Conclusion& probed);

  /// The part of the chain of trust that the request has used. Empty if that played no part in how it ended.
  std::optional<trace::TrustReport> report(const dns::Question& question, const Outcome& outcome) const;

 private:
  /// What a referral said of its child's DS records. It has not been validated.
  struct SignedReferral {
    dns::Name child;
    std::optional<Answer> ds;
    /// Without its servers.
    Delegation parent;
    Endpoint server;
  };

  static Task<> keep(Task<Outcome> look_up, std::optional<Outcome>& outcome);
  bool may_vouch_for(const Delegation& parent, const dns::Name& child) const;
  void expect_likely_zones(const dns::Question& question);
  const SignedReferral* find_referral(const dns::Name& child) const;
  void doubt_what_is_cached(const Delegation& asked, const dns::Name& signer);
  Task<Result<TrustChain::Found, Failure>> fetch_for_trust(const dns::Question& question,
                                                           TrustChain::Opinion opinion);
  Task<Result<TrustChain::Found, Failure>> look_up_for_trust(const dns::Question& question,
                                                             TrustChain::Opinion opinion);

  RequestState& request_;
  ZoneAsker& asker_;
  Descend descend_;
  /// Both are set by `run`.
  std::optional<TrustChain> trust_;
  std::optional<Validator> validator_;
  std::vector<SignedReferral> referrals_;
  /// Who gave each part of the chain of trust.
  std::vector<std::pair<dns::Question, Endpoint>> trust_sources_;
};

}  // namespace rootwalk::resolve
