#pragma once

#include "resolve/address_search.h"
#include "resolve/alias_chain.h"
#include "resolve/look_up.h"
#include "resolve/validator.h"
#include "upstream/consultation.h"
#include "upstream/serial_tries.h"

namespace rootwalk::resolve {

/// What outlives a request.
struct Context {
  upstream::Context upstream;
  KnownData known;
  /// Both are null if nothing is ever validated.
  const dnssec::AnchorStore* anchors = nullptr;
  dnssec::Crypto* crypto = nullptr;
  /// If set, it has `Iterator::find_server` run apart from any request, for the cache's sake.
  std::function<void(const dns::Question&, std::shared_ptr<AddressQueries>)> find_server_in_background;
};

/// The ordinary typed look-ups of one request: referrals, servers without glue, aliases; all within one
/// budget. Several may run at once, and they share what the request has learned.
class Iterator : Pinned {
 public:
  enum class Start : uint8_t { from_cache, afresh };

  Iterator(const Context& context, Budget& budget, trace::Walk& walk)
      : context_(context),
        runtime_(context.upstream.runtime),
        settings_(context.upstream.settings),
        checked_{context.known.cache.for_this_epoch(), context.known.local_zones, context.known.synthesiser},
        anchors_(context.anchors != nullptr ? context.anchors->get() : nullptr),
        known_(anchors_ ? checked_.unchecked() : checked_),
        upstream_(context.upstream, budget, walk),
        serial_tries_(upstream_),
        cuts_(runtime_, settings_, known_.cache) {
    if (anchors_) upstream_.want_signatures();
  }

  Task<Outcome> resolve(const dns::Question& question, const policy::Filter* filter = nullptr);
  /// Goes on with a client's question from where the cache left off, without asking it again.
  Task<Outcome> complete(AliasChain chain, Start start);
  /// Asks the hints for the current root servers (RFC 8109).
  Task<> prime();
  /// Looks up a server's address, and caches that or the failure.
  Task<> find_server(dns::Question question);

  /// Those that the request began with. Null if it validates nothing.
  const dnssec::SharedAnchors& anchors() const { return anchors_; }
  /// The part of the chain of trust that the request has used.
  std::vector<ChainLink> chain_of_trust() const {
    return trust_ ? trust_->links() : std::vector<ChainLink>();
  }

 private:
  /// A delegation this old is fetched again if all its servers fail: they may have moved. A younger
  /// one is not, which spares the parent while a zone is down (RFC 4697 section 2.1).
  static constexpr Duration age_of_doubt = 30s;

  /// What a referral said of its child's DS records. It has not been validated.
  struct SignedReferral {
    dns::Name child;
    std::optional<Answer> ds;
    /// Without its servers.
    Delegation parent;
    Endpoint server;
  };

  using Step = Result<upstream::PartialAnswer, Failure>;
  using Consultation = upstream::Consultation;
  using NeededBy = cache::RecordCache::NeededBy;

  Task<Outcome> resolve_for(LookUp* parent, const dns::Question& question, Glue glue = Glue::is_not_enough);
  Task<Outcome> follow_aliases(LookUp* parent, AliasChain chain, Start start,
                               Glue glue = Glue::is_not_enough);
  Task<Step> descend_unless_held(LookUp& look_up, const dns::Question& question);
  Task<Step> descend(LookUp& look_up, const dns::Question& question);
  bool learn_referral(const Delegation& parent, upstream::Referral& referral, const Endpoint& server);
  std::optional<Answer> alias_of_another_type(const LookUp& look_up, const dns::Question& question) const;
  bool may_have_moved(const Delegation& zone, const Failure& failure) const;
  cache::RecordCache cache_for(const LookUp& look_up, const Delegation& zone) const;
  std::optional<Failure::Kind> reason_to_stop(const LookUp& look_up) const;
  bool is_conclusive(const LookUp& look_up) const;
  const KnownData& known_to(const LookUp& look_up) const { return look_up.is_checked ? checked_ : known_; }
  static Consultation::Terms terms_for(const LookUp& look_up) {
    return {.depth = look_up.depth(), .is_for_trust = look_up.is_for_trust};
  }
  upstream::ServerStats& stats() const { return context_.upstream.sender.stats(); }

  // In iterator_minimising.cpp.
  Task<upstream::Conclusion> ask_minimally(LookUp& look_up, Delegation& zone, const dns::Question& question);
  Task<bool> denies_full_name(const LookUp& look_up, const Delegation& zone, const dns::Question& question,
                              Answer denial);
  bool is_known_to_be_no_cut(const dns::Name& name) const;

  // In iterator_validating.cpp.
  Task<Outcome> follow_and_validate(AliasChain chain, Start start);
  static Task<> keep(Task<Outcome> look_up, std::optional<Outcome>& outcome);
  void prepare_for_dnssec(const LookUp& look_up, Delegation& zone, const dns::Question& question);
  bool may_vouch_for(const Delegation& parent, const dns::Name& child) const;
  void expect_likely_zones(const dns::Question& question);
  void expect_unreferred_zone(const LookUp& look_up, const dns::RecordSet& servers);
  const SignedReferral* find_referral(const dns::Name& child) const;
  Task<std::optional<Failure>> validate(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                        upstream::Conclusion& asked);
  void doubt_what_is_cached(const Delegation& asked, const dns::Name& signer);
  Task<Result<TrustChain::Found, Failure>> fetch_for_trust(const dns::Question& question,
                                                           TrustChain::Opinion opinion);
  Task<Result<TrustChain::Found, Failure>> look_up_for_trust(const dns::Question& question,
                                                             TrustChain::Opinion opinion);

  // In iterator_zone.cpp.
  Task<upstream::Conclusion> ask_zone(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                      const Consultation::Terms& terms);
  Task<upstream::Conclusion> consult(LookUp& look_up, Delegation& zone, const dns::Question& question,
                                     Consultation::Terms terms);
  Task<> supervise(Delegation& zone, Consultation& consultation, AddressSearch& search, TimedWakeup& wakeup);
  Instant search_on(AddressSearch& search);

  // In iterator_serial.cpp.
  Task<upstream::Conclusion> ask_zone_serially(LookUp& look_up, Delegation& zone,
                                               const dns::Question& question);
  Task<bool> find_one_more_address(LookUp& look_up, Delegation& zone, bool is_last_resort);

  // In iterator_exploring.cpp.
  void explore(const Delegation& zone, const upstream::Candidate* winner, const AddressSearch& search);
  void find_own_servers(const Delegation& zone, const std::vector<NameServer>& own);
  bool may_have_unknown_ipv6(const NameServer& server) const;
  bool find_if_worth_it(const dns::Question& question, Duration worth);
  void find_server_in_background(const dns::Question& question);

  // In iterator_addresses.cpp.
  void add_known_addresses(Delegation& zone) const;
  bool add_glue(Delegation& zone) const;
  std::optional<std::vector<Endpoint>> cached_addresses(const dns::Question& question) const;
  Task<std::vector<Endpoint>> addresses_of(LookUp& look_up, dns::Question question, Glue glue);
  bool is_worth_looking_up(const LookUp& look_up, const dns::Question& question);
  void note_failed_look_up(LookUp& look_up, const dns::Question& question, Failure failure);
  const ServerAddresses* known_addresses(const LookUp& look_up, const dns::Question& question) const;

  // In iterator_failures.cpp.
  Failure failure_of(const LookUp& look_up, const Delegation& zone, const dns::Name& sought) const;
  std::optional<ServerFailure> lack_of_address(const LookUp& look_up, const Delegation& zone,
                                               const NameServer& server) const;
  Failure failure_of(const AliasChain& chain) const;

  const Context& context_;
  Runtime& runtime_;
  const Settings& settings_;
  /// What a client may be given. Its epoch is taken first, so that it is never later than the anchors'.
  KnownData checked_;
  dnssec::SharedAnchors anchors_;
  /// All that is known, which is more only if there are anchors.
  KnownData known_;
  upstream::Upstream upstream_;
  upstream::SerialTries serial_tries_;
  ZoneCuts cuts_;
  /// These are set if the request is validated.
  std::optional<TrustChain> trust_;
  std::optional<Validator> validator_;
  std::vector<SignedReferral> referrals_;
  /// Who gave each part of the chain of trust.
  std::vector<std::pair<dns::Question, Endpoint>> trust_sources_;
  /// The look-ups of servers that got an answer, be it a denial.
  std::vector<ServerAddresses> answered_;
  size_t background_look_ups_ = 0;
  /// A look-up was left out for a cycle or for its depth, which another request might not meet.
  bool has_left_one_out_ = false;
};

}  // namespace rootwalk::resolve
