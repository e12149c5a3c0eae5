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

}  // namespace

void Ledger::Account::note_ending(const Outcome& outcome) {
  const bool is_outage = !outcome && outcome.error().persistence != Failure::Persistence::lasting;
  outages = is_outage ? std::min<uint8_t>(outages + 1, outages_before_pause) : 0;
}

bool Ledger::Account::may_spend() const { return balance >= 1 && outages < outages_before_pause; }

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
  Account* account = accounts_.find(client, now);
  if (account == nullptr || !account->may_spend() ||
      offer.chance * offer.wait < (1 - offer.chance) * account->price()) {
    return false;
  }
  Bytes key = key_of(offer.question);
  const Renewal* last = ended_.find(key, now);
  const auto is_its_own = [&](const auto& each) { return each.second.client == client; };
  if ((last != nullptr && last->has_failed && now < last->until) || running_.size() == most_running ||
      std::ranges::count_if(running_, is_its_own) == most_running_for_a_client ||
      !running_.try_emplace(std::move(key), Renewal{client, offer.needed_from}).second) {
    return false;
  }
  account->add(-1);  // The rest is known at its end.
  return true;
}

void Ledger::end(const dns::Question& question, size_t queries, const Outcome& outcome, Instant now) {
  const std::lock_guard lock(mutex_);
  auto running = running_.extract(key_of(question));
  Renewal& renewal = running.mapped();
  Account& account = accounts_.write(renewal.client, now);
  account.add(1 - static_cast<double>(queries));
  if (queries > 0 || !outcome) account.note_ending(outcome);
  totals_.walks += queries > 0 ? 1 : 0;
  totals_.queries += queries;
  renewal.queries = queries;
  renewal.has_failed = !outcome;
  renewal.until =
      now + (outcome ? std::chrono::seconds(outcome->least_ttl().value_or(0)) : pause_after_failure);
  if (renewal.is_used && outcome) refund(renewal, 0, now);
  ended_.write(running.key(), now) = renewal;
}

bool Ledger::note_use(const dns::Question& question, const Resolved& resolved, Instant now) {
  const std::lock_guard lock(mutex_);
  if (totals_.walks == 0 && running_.empty()) return false;
  // A request that had a walk may have shared these queries, and so has earned by them already.
  const double reward = resolved.walks.empty() ? share_ : 0;
  bool has_used = use(question, reward, now);
  for (const dns::RRset& set : resolved.outcome->sets) {
    if (set.type == dns::Type::cname) has_used |= use({set.target(), question.type}, reward, now);
  }
  return has_used;
}

bool Ledger::use(const dns::Question& question, double reward, Instant now) {
  const Bytes key = key_of(question);
  const auto running = running_.find(key);
  const bool has_ended = running == running_.end();
  Renewal* renewal = has_ended ? ended_.find(key, now) : &running->second;
  if (renewal == nullptr || renewal->is_used || now < renewal->needed_from) return false;
  if (has_ended && (renewal->has_failed || now >= renewal->until)) return false;
  renewal->is_used = true;
  if (has_ended) refund(*renewal, reward, now);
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
