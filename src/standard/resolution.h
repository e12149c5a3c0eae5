#pragma once

#include "resolve/alias_chain.h"
#include "resolve/shared_state.h"
#include "resolve/zone_cuts.h"
#include "standard/rules.h"

namespace rootwalk::standard {

/// One client's answer as it grows, from the parts that its view gives and the parts that servers gave. Each
/// `take` is about the `next` question. It is the only place where a rule changes anything.
class Resolution {
 public:
  using Stamp = cache::ByteStore::Stamp;

  /// The rules must outlive it, and may change between two steps. The client chooses the view.
  Resolution(const dns::Question& question, const Rules& rules, const IpAddress& client = {},
             Transport transport = Transport::tcp)
      : chain_(question), rules_(&rules), client_(client), transport_(transport) {}

  const View& view() const { return rules_->view_of(client_); }

  bool is_open() const { return !failure_ && chain_.is_open(); }
  const dns::Question& question() const { return chain_.question(); }
  dns::Question next() const { return chain_.next(); }
  const Answer& answer() const { return chain_.answer(); }
  /// That of the part that expires first.
  const std::optional<Stamp>& stamp() const { return chain_.stamp(); }
  const SharedRewrite& rewrite() const { return rewrite_; }
  size_t queries_sent() const { return count_hops(walks_); }

  /// Local names, and then a rule about the name that they lead to. False if neither had anything to say.
  bool take_own_answers(Instant now);

  /// An alias of our own making.
  void take_alias(Answer alias, Instant now);

  /// A chain for what servers say of the `next` question. It ends where the view takes over again.
  resolve::AliasChain begin_next() const;
  /// The same for two resolutions if their chains end at the same names.
  uint16_t claim_id() const {
    return static_cast<uint16_t>(static_cast<int>(view().id) << 8 | static_cast<int>(tiers_end_));
  }

  void take_cached(resolve::AliasChain cached);
  /// A failure gives way to `stale`, if there is that.
  void take_fetched(resolve::Fetched fetched, std::optional<Answer> stale = std::nullopt);

  /// Its fetches so far have sent all the queries that a request may.
  void give_up();

  /// Those that the whole answer has yet to pass.
  policy::Filter::ServerRules server_rules() const {
    return !failure_ && chain_.has_answer() ? view().filter.server_rules(tiers_end_)
                                            : policy::Filter::ServerRules::none;
  }
  /// Applies them, given the servers behind each of the answer's `names`.
  void take_servers(const std::vector<std::vector<NameServer>>& servers);

  /// `cuts` tell whose alias it is that closes a loop.
  Resolved finish(const resolve::ZoneCuts& cuts) &&;

 private:
  void take_from_servers(Answer part, const std::optional<Stamp>& stamp);
  std::optional<Answer> apply(const std::optional<policy::Filter::Match>& match, const dns::Name& name);
  void guard_against_rebinding();
  void replace_answer(Answer whole);

  resolve::AliasChain chain_;
  const Rules* rules_;
  IpAddress client_;
  Transport transport_;
  bool has_met_tcp_only_ = false;
  /// Only the tiers before this still count. An exception turns off its own and the weaker ones for the rest
  /// of the answer, and any other rule turns off all.
  policy::Tier tiers_end_ = policy::Tier::end;
  SharedRewrite rewrite_;
  AnswerSource source_ = AnswerSource::local_zone;
  std::vector<trace::SharedWalk> walks_;
  std::shared_ptr<const Failure> failure_;
  std::shared_ptr<const Failure> stale_reason_;
};

}  // namespace rootwalk::standard
