#include "resolve/trust_chain.h"

#include "dnssec/signatures.h"

namespace rootwalk::resolve {
namespace {

/// Validation has let it pass, so a secure answer is the set or else a denial or an alias.
Trust trust_in(Answer answer, const dns::Question& question) {
  if (answer.security != dns::Security::secure) return {Trust::Kind::is_unsigned, {}, std::move(answer.note)};
  if (dns::find_set(answer.sets, question.name, question.type) == nullptr) return {Trust::Kind::no_zone};
  return {Trust::Kind::is_signed, std::make_shared<const dns::RRset>(std::move(answer.sets.back()))};
}

/// What a DS look-up comes to, as the cache keeps it: the records, or insecure for an unsigned zone, or else
/// no cut.
Answer meaning_of(const dns::Name& name, const TrustChain::Found& found, const dnssec::Support& support) {
  const Answer& answer = found.answer;
  if (found.is_delegation || answer.security != dns::Security::secure) {
    return {.security = dns::Security::insecure, .note = answer.note};
  }
  const dns::RRset* ds = dns::find_set(answer.sets, name, dns::Type::ds);
  if (ds == nullptr) return {.security = dns::Security::secure};
  if (auto lack = dnssec::lack_of_support(*ds, support)) {
    return {.security = dns::Security::insecure,
            .note = std::make_shared<const TrustFault>(std::move(*lack))};
  }
  return {.sets = {{name, ds->type, ds->ttl, ds->rdatas}}, .security = dns::Security::secure};
}

}  // namespace

/// What needs no look-up, of a name's DS records or its keys.
std::optional<Trust> TrustChain::known(const dns::Question& question) const {
  if (const Item* own = find(question)) {
    const bool has_succeeded = own->result && *own->result;
    return has_succeeded ? std::optional(**own->result) : std::nullopt;
  }
  const auto earlier = std::ranges::find(read_, question, &decltype(read_)::value_type::first);
  if (earlier != read_.end()) return earlier->second;
  std::optional<Trust> trust = read(question);
  if (trust) read_.emplace_back(question, *trust);
  return trust;
}

std::optional<Trust> TrustChain::read(const dns::Question& question) const {
  const bool is_cut = question.type == dns::Type::ds;
  if (const dns::RRset* anchor = is_cut ? anchors_->at(question.name) : nullptr) return trust_by(*anchor);
  std::optional<cache::Entry> cached =
      is_cut ? cache_.find_cut(question.name, runtime_.now()) : cache_.find(question, runtime_.now());
  if (!cached) return std::nullopt;
  Trust trust = trust_in(std::move(cached->answer), question);
  return is_cut || trust.kind == Trust::Kind::is_signed ? std::optional(std::move(trust)) : std::nullopt;
}

Trust TrustChain::trust_by(const dns::RRset& anchor) const {
  return {Trust::Kind::is_signed, {anchors_, &anchor}};
}

std::pair<dns::Name, Trust> TrustChain::closest_known(dns::Name name) const {
  if (anchors_->above(name) == nullptr) return {name, {Trust::Kind::is_unsigned}};
  for (;; name = name.parent()) {
    std::optional<Trust> cut = known({name, dns::Type::ds});
    if (cut && cut->kind != Trust::Kind::no_zone) return {name, std::move(*cut)};
  }
}

void TrustChain::expect_keys(const dns::Name& zone) {
  const dns::Question question{zone, dns::Type::dnskey};
  if (find(question) != nullptr || known(question) || is_known_to_be_unsigned(zone)) return;
  const std::optional<Trust> cut = known({zone, dns::Type::ds});
  if (!cut || cut->kind == Trust::Kind::is_signed) start(question);
}

void TrustChain::expect_cut(const dns::Name& zone) {
  const auto [closest, trust] = closest_known(zone);
  if (closest != zone && trust.kind == Trust::Kind::is_signed && !known({zone, dns::Type::ds})) {
    start({zone, dns::Type::ds}, When::next_turn);
  }
}

Task<TrustOrFailure> TrustChain::cut_at(dns::Name name) {
  const dns::Question question{std::move(name), dns::Type::ds};
  if (std::optional<Trust> cut = known(question)) co_return std::move(*cut);
  Item& item = start(question);
  co_return co_await result_of(item);
}

/// Keys that are cached count only at a signed cut, since a zone can sign a DNSKEY set at any of its names.
Task<TrustOrFailure> TrustChain::keys_of(dns::Name zone) {
  const dns::Question question{zone, dns::Type::dnskey};
  std::optional<Trust> keys = known(question);
  Item* fetched = keys ? nullptr : &start(question);
  TrustOrFailure cut = co_await cut_at(zone);
  if (!cut || cut->kind != Trust::Kind::is_signed) co_return cut;
  if (keys) co_return std::move(*keys);
  co_return co_await result_of(*fetched);
}

Task<TrustOrFailure> TrustChain::keys_around(dns::Name name, dns::Name asked) {
  auto [zone, closest] = closest_known(name);
  if (closest.kind == Trust::Kind::is_unsigned) co_return std::move(closest);
  std::optional<Failure> unproven;
  for (size_t labels = zone.label_count() + 1; labels <= name.label_count(); ++labels) {
    const dns::Name step = name.suffix(labels);
    if (labels < asked.label_count() && !cuts_.find(step)) continue;
    TrustOrFailure cut = co_await cut_at(step);
    // Under opt-out, some servers cannot deny a name that only leads to a cut. What they say of the cut
    // settles it.
    if (!cut && cut.error().trust && cut.error().trust->kind == TrustFault::Kind::denial_unproven) {
      if (!unproven) unproven = cut.error();
      continue;
    }
    if (!cut) co_return unproven.value_or(cut.error());
    if (cut->kind == Trust::Kind::is_unsigned) co_return cut;
    if (cut->kind != Trust::Kind::is_signed) continue;
    zone = step;
    unproven.reset();
  }
  if (unproven) co_return std::move(*unproven);
  co_return co_await keys_of(zone);
}

const TrustChain::Item* TrustChain::find(const dns::Question& question) const {
  const auto found = std::ranges::find(items_, question, &Item::question);
  return found != items_.end() ? &*found : nullptr;
}

TrustChain::Item& TrustChain::start(const dns::Question& question, When when) {
  if (const auto running = std::ranges::find(items_, question, &Item::question); running != items_.end()) {
    return *running;
  }
  Item& item = items_.emplace_back(Item{question});
  look_ups_.start(look_up(item, when));
  return item;
}

Task<> TrustChain::look_up(Item& item, When when) {
  const ScopeExit wake_all([&item] {
    while (!item.waiters.empty()) item.waiters.back()->signal();
  });
  if (when == When::next_turn) co_await runtime_.sleep({});
  const dns::Question& question = item.question;
  Result<Found, Failure> found = co_await fetch_(question, Opinion::first);
  if (!found) {
    item.result = as_failure_of_trust(found.error(), question);
  } else if (question.type == dns::Type::ds) {
    item.result = learn_cut(question.name, *found);
  } else {
    item.result = trust_in(std::move(found->answer), question);
  }
}

Failure TrustChain::as_failure_of_trust(Failure failure, const dns::Question& question) const {
  if (failure.trust || failure.kind != Failure::Kind::servers_failed) return failure;
  const bool is_ds = question.type == dns::Type::ds;
  failure.trust = std::make_shared<const TrustFault>(
      TrustFault{.kind = is_ds ? TrustFault::Kind::ds_unavailable : TrustFault::Kind::keys_unavailable,
                 .zone = question.name,
                 .owner = question.name,
                 .type = question.type,
                 .is_forwarded = cuts_.closest(failure.zone).value_or(Delegation()).is_forwarded()});
  return failure;
}

/// It has no deadline, since the look-up has that of the request.
Task<TrustOrFailure> TrustChain::result_of(Item& item) {
  if (!item.result) {
    Wakeup ended;
    item.waiters.push_back(&ended);
    const ScopeExit leave([&] { std::erase(item.waiters, &ended); });
    co_await ended.wait();
  }
  co_return item.result.value_or(Failure{Failure::Kind::cancelled});
}

Trust TrustChain::cut_in(const dns::Name& name, const Found& found) const {
  return trust_in(meaning_of(name, found, anchors_->support), {name, dns::Type::ds});
}

Trust TrustChain::learn_cut(const dns::Name& name, const Found& found) const {
  Answer meaning = meaning_of(name, found, anchors_->support);
  cache_.store_cut(name, meaning, found.answer.least_ttl().value_or(0), runtime_.now());
  return trust_in(std::move(meaning), {name, dns::Type::ds});
}

Task<std::optional<TrustChain::Found>> TrustChain::second_opinion(dns::Name zone) {
  if (std::ranges::count(doubted_, zone) > 0) co_return std::nullopt;
  const dns::Question question{doubted_.emplace_back(std::move(zone)), dns::Type::ds};
  Result<Found, Failure> found = co_await fetch_(question, Opinion::second);
  if (!found) co_return std::nullopt;
  co_return std::move(*found);
}

void TrustChain::replace_cut(const dns::Name& zone, const Found& found) {
  const dns::Question question{zone, dns::Type::ds};
  auto item = std::ranges::find(items_, question, &Item::question);
  if (item == items_.end()) item = items_.insert(item, Item{question});
  item->result = learn_cut(zone, found);
}

std::vector<ChainLink> TrustChain::links() const {
  const auto has_ended = [](const Item* item) {
    return item != nullptr && item->result &&
           (*item->result || item->result->error().kind != Failure::Kind::cancelled);
  };
  const auto keys_met = [&](const dns::Name& zone) -> std::optional<TrustOrFailure> {
    const dns::Question question{zone, dns::Type::dnskey};
    if (const Item* fetched = find(question); has_ended(fetched)) return fetched->result;
    const auto cached = std::ranges::find(read_, question, &decltype(read_)::value_type::first);
    return cached != read_.end() ? std::optional<TrustOrFailure>(cached->second) : std::nullopt;
  };
  std::vector<ChainLink> all;
  for (const Item& item : items_) {
    const dns::Name& zone = item.question.name;
    const dns::RRset* anchor = anchors_->at(zone);
    if (!has_ended(&item) || (anchor == nullptr) != (item.question.type == dns::Type::ds)) continue;
    ChainLink link{zone, anchor != nullptr ? trust_by(*anchor) : *item.result, anchor != nullptr,
                   cuts_.find(zone).has_value()};
    if (link.cut && link.cut->kind == Trust::Kind::no_zone) continue;
    if (link.cut && link.cut->kind == Trust::Kind::is_signed) link.keys = keys_met(zone);
    all.push_back(std::move(link));
  }
  for (const auto& [question, trust] : read_) {
    const dns::Name& zone = question.name;
    const bool is_cut = question.type == dns::Type::ds && trust.kind != Trust::Kind::no_zone;
    if (!is_cut || std::ranges::count(all, zone, &ChainLink::zone) > 0) continue;
    all.push_back({zone, trust, anchors_->at(zone) != nullptr, true, keys_met(zone)});
  }
  const auto depth_of = [](const ChainLink& link) { return link.zone.label_count(); };
  // The sort allocates even if it has nothing to do.
  if (!std::ranges::is_sorted(all, {}, depth_of)) std::ranges::stable_sort(all, {}, depth_of);
  return all;
}

}  // namespace rootwalk::resolve
