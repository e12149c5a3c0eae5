#include "standard/resolution.h"

#include "resolve/iterator.h"

namespace rootwalk::standard {

namespace {

/// Asked of each alias's target in turn, since an exception turns rules off for those that follow.
bool is_answered_by(const Rules& rules, const IpAddress& client, const dns::Question& question,
                    policy::Tier& tiers_end) {
  if (rules.local_zones.answer(question)) return true;
  const auto match = rules.view_of(client).filter.match(question, tiers_end);
  if (!match || match->rewrite.action != RuleAction::pass) return match.has_value();
  tiers_end = match->tier;
  return false;
}

}  // namespace

bool Resolution::take_own_answers(Instant now) {
  const size_t sets_before = chain_.answer().sets.size();
  chain_.extend_from({.local_names = &rules_->local_zones}, now);
  if (chain_.is_open()) {
    const dns::Question sought = next();
    if (std::optional<Answer> rewritten = apply(view().filter.match(sought, tiers_end_), sought.name)) {
      chain_.append(std::move(*rewritten));
    }
  }
  guard_against_rebinding();
  return !chain_.is_open() || chain_.answer().sets.size() > sets_before;
}

resolve::AliasChain Resolution::begin_next() const {
  return resolve::AliasChain(next(), [rules = rules_, client = client_, at_start = tiers_end_](
                                         const dns::RRsets& sets, dns::Type asked) {
    policy::Tier tiers_end = at_start;
    return std::ranges::any_of(sets, [&](const dns::RRset& set) {
      return set.type == dns::Type::cname && is_answered_by(*rules, client, {set.target(), asked}, tiers_end);
    });
  });
}

/// Empty if the name is to be answered as usual.
std::optional<Answer> Resolution::apply(const std::optional<policy::Filter::Match>& match,
                                        const dns::Name& name) {
  if (!match) return std::nullopt;
  const bool is_tcp_only = match->rewrite.action == RuleAction::tcp_only;
  const bool lets_pass =
      match->rewrite.action == RuleAction::pass || (is_tcp_only && transport_ != Transport::udp);
  has_met_tcp_only_ |= is_tcp_only;
  tiers_end_ = lets_pass ? match->tier : policy::Tier();
  if (lets_pass) return std::nullopt;
  rewrite_ = std::make_shared<const Rewrite>(match->rewrite);
  return policy::rewritten_answer(*match, {name, question().type});
}

/// Where the user's own rule leads is the user's choice.
void Resolution::guard_against_rebinding() {
  if (!rules_->rebind_guard || rewrite_ || !chain_.has_answer()) return;
  const dns::Question asked = question();
  std::optional<Answer> refusal =
      apply(rules_->rebind_guard->match(asked.name, answer(), rules_->local_zones), asked.name);
  if (refusal) replace_answer(std::move(*refusal));
}

void Resolution::replace_answer(Answer whole) {
  resolve::AliasChain fresh(question());
  fresh.append(std::move(whole), stamp());
  chain_ = std::move(fresh);
}

void Resolution::take_alias(Answer alias, Instant now) {
  const Stamp made{now, alias.least_ttl().value()};
  chain_.append(std::move(alias), made);
}

void Resolution::take_servers(const std::vector<std::vector<NameServer>>& servers) {
  const std::vector<dns::Name> names = answer().names(question());
  for (size_t index = 0; index < names.size(); ++index) {
    std::optional<Answer> rewritten = apply(view().filter.match(servers.at(index), tiers_end_), names[index]);
    if (!rewritten) continue;
    const dns::RRsets& sets = answer().sets;
    const dns::RRset* alias = index > 0 ? dns::find_set(sets, names[index - 1], dns::Type::cname) : nullptr;
    if (alias != nullptr) rewritten->sets.insert(rewritten->sets.begin(), sets.data(), alias + 1);
    return replace_answer(std::move(*rewritten));
  }
}

void Resolution::take_cached(resolve::AliasChain cached) {
  if (source_ == AnswerSource::local_zone) source_ = AnswerSource::cache;
  take_from_servers(std::move(cached.answer()), cached.stamp());
}

void Resolution::take_fetched(resolve::Fetched fetched, std::optional<Answer> stale) {
  if (!stale_reason_ && walks_.empty()) source_ = fetched.source;
  if (fetched.walk) walks_.push_back(std::move(fetched.walk));
  if (fetched.outcome) return take_from_servers(std::move(*fetched.outcome), std::nullopt);
  (stale ? stale_reason_ : failure_) = std::make_shared<const Failure>(fetched.outcome.error());
  if (!stale) return;
  source_ = AnswerSource::stale_cache;
  take_from_servers(std::move(*stale), std::nullopt);
}

void Resolution::give_up() {
  const std::vector<trace::Hop>& hops = walks_.back()->hops;
  take_fetched({Failure{.kind = Failure::Kind::out_of_queries,
                        .zone = hops.back().zone.value(),
                        .queries_sent = static_cast<uint16_t>(queries_sent())}});
}

/// A server's word counts only up to the first name that the view answers, and if no rule is against its
/// addresses.
void Resolution::take_from_servers(Answer part, const std::optional<Stamp>& stamp) {
  part.end_at_target([this](const dns::Name& name) {
    const bool closes_loop = dns::find_set(chain_.answer().sets, name, dns::Type::cname) != nullptr;
    return closes_loop || is_answered_by(*rules_, client_, {name, question().type}, tiers_end_);
  });
  std::optional<Answer> rewritten;
  if (!part.sets.empty()) rewritten = apply(view().filter.match(part, tiers_end_), part.sets.back().name);
  if (rewritten) rewritten->sets.insert(rewritten->sets.begin(), part.sets.begin(), part.sets.end() - 1);
  chain_.append(rewritten ? std::move(*rewritten) : std::move(part), stamp);
  guard_against_rebinding();
}

Resolved Resolution::finish(const resolve::ZoneCuts& cuts) && {
  if (!failure_ && !chain_.has_answer()) {
    Failure failure = resolve::failure_of(chain_, cuts);
    Cause& cause = failure.servers.front().cause;
    if (rules_->local_zones.answer({cause.owner})) cause.kind = Cause::Kind::local_alias;
    failure_ = std::make_shared<const Failure>(std::move(failure));
  }
  Resolved resolved{.outcome = failure_ ? Outcome(*failure_) : Outcome(std::move(chain_.answer())),
                    .source = source_,
                    .walks = std::move(walks_),
                    .rewrite = std::move(rewrite_),
                    .may_be_kept = !has_met_tcp_only_};
  if (failure_ && stale_reason_) resolved.source = AnswerSource::servers;
  if (failure_) return resolved;
  resolved.stale_reason = std::move(stale_reason_);
  if (source_ == AnswerSource::cache) resolved.cached_at = stamp().value().stored_at;
  return resolved;
}

}  // namespace rootwalk::standard
