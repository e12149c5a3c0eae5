#pragma once

#include "policy/local_zones.h"
#include "resolve/zone_cuts.h"
#include "upstream/upstream.h"

namespace rootwalk::resolve {

/// What outlives a request.
struct Context {
  Runtime& runtime;
  const Settings& settings;
  cache::Cache& cache;
  upstream::ServerStats& stats;
  const policy::LocalZones* local_zones = nullptr;
  upstream::SharedQueries* exchanges = nullptr;
};

/// The ordinary typed look-up of one request: referrals, servers without glue, aliases; all bounded.
class Iterator {
 public:
  enum class Start : uint8_t { from_cache, afresh };

  Iterator(const Context& context, trace::Walk& walk, Instant deadline)
      : context_(context),
        upstream_(context.runtime, context.settings, context.stats, context.exchanges, walk, deadline),
        cuts_(context.runtime, context.settings, context.cache) {}

  Task<Outcome> resolve(dns::Question question, Start start = Start::from_cache);
  /// Asks the hints for the current root servers (RFC 8109).
  Task<> prime();

 private:
  using Step = Result<upstream::PartialAnswer, Failure>;

  /// The look-up of one server's addresses. It has no result while it runs.
  struct AddressLookUp {
    dns::Question question;
    std::optional<Result<std::vector<Endpoint>>> result;
  };

  Task<Step> take_step(const dns::Question& question, Start start, bool follows_alias);
  std::optional<Answer> local_answer(const dns::Question& question) const;
  void stop_at_local_name(upstream::PartialAnswer& partial) const;
  std::optional<upstream::PartialAnswer> recall(const dns::Question& question) const;
  void remember(const dns::Question& question, const upstream::PartialAnswer& partial,
                const Delegation& zone);
  Task<Step> descend(const dns::Question& question);
  Task<std::optional<upstream::ReplyKind>> ask_minimally(Delegation& zone, const dns::Question& question);
  Task<std::optional<upstream::ReplyKind>> ask_zone(Delegation& zone, const dns::Question& question,
                                                    upstream::Upstream::Round last_round);
  void add_cached_addresses(Delegation& zone) const;
  Task<bool> find_more_addresses(Delegation& zone, bool is_last_resort);
  Task<std::vector<Endpoint>> addresses_of(dns::Question question);
  bool is_worth_looking_up(const dns::Question& question) const;
  const AddressLookUp* find_look_up(const dns::Question& question) const;
  Failure alias_failure(const dns::Question& question, const Answer& chain,
                        const std::optional<dns::Name>& next) const;
  Failure failure_of(const Delegation& zone) const;

  Context context_;
  upstream::Upstream upstream_;
  ZoneCuts cuts_;
  std::vector<AddressLookUp> look_ups_;
  size_t depth_ = 0;
  size_t probes_ = 0;
};

/// A look-up from the root that neither reads nor leaves anything in a cache.
Task<Outcome> look_up_uncached(Runtime& runtime, const Settings& settings, dns::Question question,
                               trace::Walk& walk, Instant deadline,
                               const policy::LocalZones* local_zones = nullptr);

}  // namespace rootwalk::resolve
