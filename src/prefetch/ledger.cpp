#include "prefetch/ledger.h"

#include <algorithm>

#include "cache/key.h"

namespace rootwalk::prefetch {
namespace {

constexpr uint8_t outages_before_pause = 3;
constexpr Duration pause_after_failure = 10min;

Bytes key_of(const dns::Question& question) {
  return Bytes(cache::Key(cache::Key::Kind::records, question).bytes());
}

bool was_asked_since(Instant time, const dns::Question& question, const Resolved& resolved) {
  return std::ranges::any_of(resolved.walks, [&](const trace::SharedWalk& walk) {
    return std::ranges::any_of(walk->hops, [&](const trace::Hop& hop) {
      return hop.question == question && walk->began_at + hop.sent_after.value_or(Duration()) >= time;
    });
  });
}

}  // namespace

void Ledger::Account::note_ending(const Outcome& outcome) {
  const bool is_outage = !outcome && outcome.error().persistence != Failure::Persistence::lasting;
  outages = is_outage ? std::min<uint8_t>(outages + 1, outages_before_pause) : 0;
}

bool Ledger::Account::may_spend(double floor) const {
  return balance >= floor + 1 && outages < outages_before_pause;
}

/// The wait that a wasted query must be expected to save. It rises as the balance falls, so that what is
/// left goes where it saves the most.
Duration Ledger::Account::price() const {
  constexpr Duration lowest = 2ms;
  constexpr Duration highest = 60ms;
  const double spent = 1 - balance / highest_balance;
  return lowest + std::chrono::duration_cast<Duration>(spent * spent * (highest - lowest));
}

void Ledger::note_demand(const IpAddress& client, size_t queries, const Outcome& outcome, Instant now) {
  const std::lock_guard lock(mutex_);
  Account& account = accounts_.write(client, now);
  account.note_ending(outcome);
  if (outcome) account.add(share_ * static_cast<double>(queries));
}

bool Ledger::may_spend(const IpAddress& client, Instant now) {
  const std::lock_guard lock(mutex_);
  const Account* account = accounts_.find(client, now);
  return account != nullptr && account->may_spend();
}

bool Ledger::begin(const IpAddress& client, const Offer& offer, Instant now) {
  const std::lock_guard lock(mutex_);
  const Account* account = accounts_.find(client, now);
  const double floor = offer.is_hearsay ? reserve : 0;
  if (account == nullptr || !account->may_spend(floor) ||
      offer.chance * offer.wait < (1 - offer.chance) * account->price()) {
    return false;
  }
  Bytes key = key_of(offer.question);
  const Renewal* last = ended_.find(key, now);
  const auto is_its_own = [&](const auto& each) { return each.second.client == client; };
  if ((last != nullptr && last->has_failed && now < last->until) || running_.size() == most_running ||
      std::ranges::count_if(running_, is_its_own) == most_running_for_a_client) {
    return false;
  }
  return running_.try_emplace(std::move(key), Renewal{client, offer.needed_from, floor}).second;
}

bool Ledger::pay(const dns::Question& question, Instant now) {
  const std::lock_guard lock(mutex_);
  Renewal& renewal = running_.at(key_of(question));
  Account& account = accounts_.write(renewal.client, now);
  if (!account.may_spend(renewal.floor)) return false;
  account.add(-1);
  ++renewal.queries;
  return true;
}

void Ledger::end(const dns::Question& question, size_t queries, const Outcome& outcome, Instant now) {
  const std::lock_guard lock(mutex_);
  auto running = running_.extract(key_of(question));
  Renewal& renewal = running.mapped();
  Account& account = accounts_.write(renewal.client, now);
  account.add(static_cast<double>(renewal.queries) -
              static_cast<double>(queries));  // Some may not have left.
  const bool lacked_queries = !outcome && outcome.error().kind == Failure::Kind::out_of_queries;
  if ((queries > 0 || !outcome) && !lacked_queries) account.note_ending(outcome);
  totals_.walks += queries > 0 ? 1 : 0;
  totals_.queries += queries;
  renewal.queries = queries;
  renewal.has_failed = !outcome;
  renewal.ended_at = now;
  renewal.until =
      now + (outcome ? std::chrono::seconds(outcome->least_ttl().value_or(0)) : pause_after_failure);
  if (renewal.is_used && outcome) refund(renewal, 0, now);
  ended_.write(running.key(), now) = renewal;
}

bool Ledger::note_use(const dns::Question& question, const Resolved& resolved, Instant now) {
  const std::lock_guard lock(mutex_);
  if (totals_.walks == 0 && running_.empty()) return false;
  bool has_used = use(question, resolved, now);
  for (const dns::RRset& set : resolved.outcome->sets) {
    if (set.type == dns::Type::cname) has_used |= use({set.target(), question.type}, resolved, now);
  }
  return has_used;
}

bool Ledger::use(const dns::Question& question, const Resolved& resolved, Instant now) {
  const Bytes key = key_of(question);
  const auto running = running_.find(key);
  const bool has_ended = running == running_.end();
  Renewal* renewal = has_ended ? ended_.find(key, now) : &running->second;
  if (renewal == nullptr) return false;
  // The request had to fetch it again: the renewal has failed and need not pause, or its entry is gone.
  if (has_ended && was_asked_since(renewal->ended_at, question, resolved)) renewal->until = now;
  if (renewal->is_used || now < renewal->needed_from) return false;
  if (has_ended && (renewal->has_failed || now >= renewal->until)) return false;
  renewal->is_used = true;
  // A request that had a walk may have shared these queries, and so has earned by them already.
  if (has_ended) refund(*renewal, resolved.walks.empty() ? share_ : 0, now);
  return true;
}

/// A request would have sent these queries anyway, so they count as demand.
void Ledger::refund(const Renewal& renewal, double reward, Instant now) {
  accounts_.write(renewal.client, now).add((1 + reward) * static_cast<double>(renewal.queries));
  totals_.used_walks += renewal.queries > 0 ? 1 : 0;
}

Ledger::Totals Ledger::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

}  // namespace rootwalk::prefetch
