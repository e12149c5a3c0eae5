#include "prefetch/speculator.h"

#include <cmath>

namespace rootwalk::prefetch {
namespace {

using Stamp = cache::ByteStore::Stamp;

/// An entry that expired longer ago says little of what an alias is now.
constexpr Duration memory_of_entries = 7 * 24h;

/// One that expires within seconds might do so before it is asked. One that lives no longer is of no use.
bool is_due(const Stamp& stamp, Instant now) {
  constexpr Duration margin = 2s;
  return std::chrono::seconds(stamp.ttl) > 2 * margin && now + margin >= stamp.expiry();
}

double chance_within_life(const Prediction& prediction, const Stamp& stamp) {
  constexpr double seconds_between_pages = 180;  // On average, with the breaks between sittings.
  const double pages =
      prediction.basis == Prediction::Basis::any_page ? 1 + stamp.ttl / seconds_between_pages : 1;
  return 1 - std::pow(1 - prediction.chance, pages);
}

/// An entry from the cache file, or one that came with another, has no round trip of its own.
Duration wait_for(const Stamp& stamp) {
  return stamp.rtt_ms > 0 ? std::chrono::milliseconds(stamp.rtt_ms) : 30ms;
}

}  // namespace

bool Speculator::may_speculate(const IpAddress& client) {
  return !fetcher_.is_busy() && shared_.ledger.may_spend(client, runtime_.now());
}

void Speculator::note_request(const IpAddress& client, const dns::Question& question) {
  const std::vector<Prediction> predictions =
      shared_.predictor.note_request(client, {question.name.lowercased(), question.type}, runtime_.now());
  throttle_.charge(predictions.size());
  if (predictions.empty() || !may_speculate(client)) return;
  for (const Prediction& prediction : predictions) {
    if (auto chain = policy_.begin(client, prediction.question)) {
      renew_chain(client, std::move(*chain), prediction);
    }
  }
}

void Speculator::note_miss(const IpAddress& client, const resolve::AliasChain& miss) {
  constexpr double chance_of_same_target = 0.95;
  std::optional<cache::Entry> first = remembered(miss);
  if (!first || !first->answer.continues_at(miss.question().type) || !may_speculate(client)) return;
  resolve::AliasChain chain = miss;
  chain.append(std::move(first->answer));
  renew_chain(client, std::move(chain), {.chance = chance_of_same_target});
}

/// Only what the cache still has is renewed, so speculation takes no room there, and a flush ends it.
std::optional<cache::Entry> Speculator::remembered(const resolve::AliasChain& chain) const {
  if (!chain.is_open()) return std::nullopt;
  return fetcher_.known().cache.find(chain.next(), runtime_.now(), memory_of_entries);
}

void Speculator::renew_chain(const IpAddress& client, resolve::AliasChain chain,
                             const Prediction& prediction) {
  const Instant now = runtime_.now();
  std::vector<Ledger::Offer> offers;
  while (std::optional<cache::Entry> entry = remembered(chain)) {
    const Stamp& stamp = entry->stamp;
    if (is_due(stamp, now)) {
      offers.push_back({chain.next(), chance_within_life(prediction, stamp), wait_for(stamp), stamp.expiry(),
                        prediction.basis == Prediction::Basis::hearsay});
    }
    chain.append(std::move(entry->answer));
  }
  if (offers.empty() || policy_.rewrites(client, chain.answer())) return;
  for (const Ledger::Offer& offer : offers) {
    if (!fetcher_.cached_failure(offer.question, resolve::Checking::enabled) &&
        shared_.ledger.begin(client, offer, now)) {
      runtime_.spawn(renew(offer.question));
    }
  }
}

Task<> Speculator::renew(dns::Question question) {
  resolve::Fetched fetched{Failure{Failure::Kind::cancelled}};
  const ScopeExit settle([&] {
    shared_.ledger.end(question, fetched.walk ? fetched.walk->hops.size() : 0, fetched.outcome,
                       runtime_.now());
  });
  Task<resolve::Fetched> renewal =
      fetcher_.renew(question, [&] { return shared_.ledger.pay(question, runtime_.now()); });
  fetched = co_await renewal;
}

bool Speculator::note_answer(const IpAddress& client, const dns::Question& question,
                             const Resolved& resolved) {
  const Instant now = runtime_.now();
  if (!resolved.walks.empty()) shared_.predictor.note_reply(client, now);
  return !resolved.unusual_result() && shared_.ledger.note_use(question, resolved, now);
}

void Speculator::note_demand(const IpAddress& client, const trace::Walk& walk, const Outcome& outcome) {
  if (shared_.is_on) shared_.ledger.note_demand(client, walk.hops.size(), outcome, runtime_.now());
}

}  // namespace rootwalk::prefetch
