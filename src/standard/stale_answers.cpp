#include "standard/stale_answers.h"

#include "dnssec/signatures.h"

namespace rootwalk::standard {
namespace {

/// RFC 8767 section 4.
constexpr uint32_t stale_ttl = 30;

/// Without AD it would pass for unsigned data, so what is secure is served stale only while its signatures
/// last.
bool may_be_served_stale(const Answer& answer, WallTime now) {
  const auto is_current = [&](const dns::RRset& set) {
    const bool is_secure = std::max(set.security, answer.security) == dns::Security::secure;
    const bool is_implied =
        set.type == dns::Type::cname && &set != &answer.sets.front() && (&set - 1)->type == dns::Type::dname;
    return !is_secure || is_implied ||
           dnssec::has_current_signatures(set, now + std::chrono::seconds(stale_ttl));
  };
  return std::ranges::all_of(answer.sets, is_current) && std::ranges::all_of(answer.authority, is_current) &&
         std::ranges::all_of(answer.proofs, is_current);
}

/// What to ask next if `owner` is an alias in the answer.
std::optional<dns::Question> target_after(const Answer& answer, const dns::Name& owner, dns::Type asked) {
  const dns::RRset* alias = dns::find_set(answer.sets, owner, dns::Type::cname);
  if (alias == nullptr || (alias == &answer.sets.back() && answer.has(asked))) return std::nullopt;
  return dns::Question{alias->target(), asked};
}

}  // namespace

std::optional<Answer> StaleAnswers::find(resolve::AliasChain begun, resolve::Checking checking) const {
  resolve::AliasChain chain = std::move(begun);
  fetcher_.extend_from_cache(chain, checking);
  if (chain.is_open()) {
    const resolve::KnownData known = fetcher_.known_for(checking);
    const dns::Question sought = chain.next();
    std::optional<cache::Entry> entry = known.find(sought, runtime_.now(), limits::staleness);
    if (!entry) return std::nullopt;
    Answer& expired = entry->answer;
    expired.end_at_target([&](const dns::Name& name) {
      const auto own = known.find({name, sought.type}, runtime_.now(), limits::staleness);
      return own && (own->stamp.stored_at > entry->stamp.stored_at || runtime_.now() < own->stamp.expiry());
    });
    if (!may_be_served_stale(expired, runtime_.wall_clock())) return std::nullopt;
    expired.change_ttls([](uint32_t) { return stale_ttl; });
    chain.append(std::move(expired));
  }
  return chain.is_open() || chain.has_answer() ? std::optional(std::move(chain.answer())) : std::nullopt;
}

Task<StaleAnswers::Either> StaleAnswers::fetch(resolve::AliasChain begun, resolve::AliasChain miss,
                                               resolve::Fetcher::Terms terms, Instant asked_at) {
  const std::optional<Answer> old = find(begun, terms.checking);
  const dns::Type type = begun.question().type;
  std::optional<dns::Question> target;
  resolve::Fetcher::Terms brief = terms;
  auto wait = std::make_shared<bool>();
  if (old) {
    resolve::Fetcher::Terms lasting = terms;
    lasting.deadline = runtime_.now() + limits::time + 1s;
    refreshes_.start(begun.question(), fetcher_.fetch(miss, std::move(lasting)));
    brief.deadline = std::min(terms.deadline, asked_at + patience);
    target = target_after(*old, miss.next().name, type);
    if (target) runtime_.spawn(resolve_if_still_awaited(*target, brief, wait));
  }
  Task<resolve::Fetched> first_wait = fetcher_.fetch(miss, brief);
  resolve::Fetched fetched = co_await first_wait;
  wait.reset();
  Either result{std::move(fetched)};
  if (result.fetched.outcome) co_return result;
  // A forwarder gives an alias in one entry with its target's records, and may fail only for the alias.
  if (target && !old->continues_at(type) && runtime_.now() < brief.deadline) {
    co_await resolve_fresh_(*target, brief);
  }
  // Found anew, since an alias may have changed meanwhile. If nothing stale is left, the wait goes on.
  result.stale = find(begun, terms.checking);
  if (!result.stale && runtime_.now() >= brief.deadline && brief.deadline < terms.deadline) {
    Task<resolve::Fetched> second_wait = fetcher_.fetch(std::move(miss), std::move(terms));
    result.fetched = co_await second_wait;
  }
  co_return result;
}

/// An alias may use up all the request's patience, and its target is then to be fresh already.
Task<> StaleAnswers::resolve_if_still_awaited(dns::Question target, resolve::Fetcher::Terms terms,
                                              std::weak_ptr<bool> wait) {
  const bool has_slept = co_await runtime_.sleep(patience / 3);
  terms.deadline += patience / 3;  // The request may then join it.
  if (has_slept && !wait.expired()) co_await resolve_fresh_(target, terms);
}

}  // namespace rootwalk::standard
