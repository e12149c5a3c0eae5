#include "home/subscriptions.h"

#include <sys/stat.h>

#include <algorithm>

#include "base/draft_file.h"
#include "base/text_file.h"
#include "policy/list_file.h"

namespace rootwalk::home {
namespace {

constexpr Duration between_fetches = 24h;
/// To either side, so that the resolvers of one power cut do not come to a publisher together.
constexpr std::chrono::seconds fetch_jitter = 1h;

Duration wait_after(size_t failures) {
  return std::min<Duration>(5s * (1 << std::min<size_t>(failures, 10)), 1h);
}

using SharedRules = std::shared_ptr<const policy::RuleTable>;

/// What a server sends in place of a list must not pass for an empty one.
Result<SharedRules> read_copy(const policy::List& list, const std::filesystem::path& file, size_t room,
                              std::vector<std::string>& warnings) {
  Diagnostics diagnostics;
  const auto table = std::make_shared<policy::RuleTable>(room, list.rules.get());
  policy::read_rules(list, {diagnostics, file}, Severity::error, *table);
  for (Diagnostic complaint : diagnostics.all()) {
    if (complaint.severity == Severity::error) return Error{complaint.cause};
    complaint.file = list.label;
    warnings.push_back(complaint.to_string());
  }
  const bool has_only_comments = warnings.empty() && size_on_disk(file) > 0;
  if (table->size() > 0 || (list.unblocks() && has_only_comments)) return SharedRules(table);
  return Error{warnings.empty() ? "it holds no rule" : "it holds no rule that can be used"};
}

}  // namespace

Subscriptions::Subscriptions(std::filesystem::path folder, Downloader downloader, WallClock clock)
    : folder_(std::move(folder)), downloader_(std::move(downloader)), clock_(std::move(clock)) {}

void Subscriptions::configure(const policy::Blocking& blocking, const std::filesystem::path& authorities) {
  const std::lock_guard lock(mutex_);
  authorities_ = authorities;
  rules_in_files_ = blocking.rule_count();
  std::map<Key, Subscription> earlier = std::exchange(subscriptions_, {});
  for (const policy::List& list : blocking.lists) {
    if (!list.is_subscription()) continue;
    const Key key(list.source, list.tier);
    Subscription kept = earlier.contains(key) ? std::move(earlier[key]) : restore(list, room_for(list));
    subscriptions_[key] = std::move(kept);
  }
  ListCopy::remove_others(folder_, blocking.lists);
}

Subscriptions::Subscription Subscriptions::restore(const policy::List& list, size_t room) {
  Subscription restored{list};
  const ListCopy copy(folder_, list);
  std::vector<std::string> heard_before;
  const Result<SharedRules> rules = read_copy(list, copy.path(), room, heard_before);
  if (!rules) return restored;
  restored.list.rules = *rules;
  if (const std::optional<ListCopy::Note> note = copy.read_note()) {
    restored.list.date = note->date;
    restored.validators = note->validators;
    restored.next_fetch = a_day_after(note->date);
  }
  return restored;
}

size_t Subscriptions::room_for(const policy::List& list) const {
  size_t taken = rules_in_files_;
  for (const auto& [key, other] : subscriptions_) {
    if (key != Key(list.source, list.tier)) taken += other.list.size();
  }
  return policy::RuleTable::max_rules - std::min(taken, policy::RuleTable::max_rules);
}

WallTime Subscriptions::a_day_after(WallTime date) {
  std::uniform_int_distribution jitter(-fetch_jitter.count(), fetch_jitter.count());
  return date + between_fetches + std::chrono::seconds(jitter(random_));
}

void Subscriptions::amend(policy::Blocking& blocking) const {
  const std::lock_guard lock(mutex_);
  for (policy::List& list : blocking.lists) {
    const auto found = subscriptions_.find({list.source, list.tier});
    if (found == subscriptions_.end()) continue;
    list.rules = found->second.list.rules;
    list.date = found->second.list.date;
    list.fault = found->second.list.fault;
  }
}

std::vector<policy::List> Subscriptions::due(bool wants_all) const {
  const WallTime now = clock_();
  const std::lock_guard lock(mutex_);
  std::vector<policy::List> lists;
  for (const auto& [key, each] : subscriptions_) {
    const bool has_clock_gone_back = each.next_fetch > now + between_fetches + fetch_jitter;
    if (wants_all || each.next_fetch <= now || has_clock_gone_back) lists.push_back(each.list);
  }
  return lists;
}

/// At most a minute, since the clock may jump and the machine may sleep.
Duration Subscriptions::time_to_next() const {
  const WallTime now = clock_();
  const std::lock_guard lock(mutex_);
  Duration time = 1min;
  for (const auto& [key, each] : subscriptions_) time = std::min<Duration>(time, each.next_fetch - now);
  return time;
}

Subscriptions::Update Subscriptions::update(const policy::List& list, const std::stop_token& stop) {
  const Key key(list.source, list.tier);
  std::unique_lock lock(mutex_);
  Update update{list};
  if (!subscriptions_.contains(key)) return update;  // A reload has come between.
  Subscription subscription = subscriptions_[key];
  lock.unlock();
  const Result<Done> fetched = fetch(subscription, update, stop);
  lock.lock();
  subscription.list.fault = fetched ? "" : printable(fetched.error().message);
  subscription.failures = fetched ? 0 : subscription.failures + 1;
  subscription.next_fetch = fetched ? a_day_after(clock_()) : clock_() + wait_after(subscription.failures);
  update.list = subscription.list;
  if (subscriptions_.contains(key)) subscriptions_[key] = std::move(subscription);
  return update;
}

Result<Done> Subscriptions::fetch(Subscription& subscription, Update& update,
                                  const std::stop_token& stop) const {
  policy::List& list = subscription.list;
  const ListCopy copy(folder_, list);
  const auto unsaved = [&](const Error& error) { return Error{folder_.string() + ": " + error.message}; };
  ::mkdir(folder_.c_str(), S_IRWXU);
  DraftFile draft(copy.path());
  std::unique_lock lock(mutex_);
  const DownloadRequest request{list.source, subscription.validators, authorities_,
                                [&](std::string_view bytes) { return draft.write(bytes); }, stop};
  const size_t room = room_for(list);
  lock.unlock();

  const Downloaded downloaded = downloader_(request);
  if (const Result<Done> written = draft.status(); !written && (!downloaded || *downloaded)) {
    return unsaved(written.error());
  }
  if (!downloaded) return downloaded.error();
  if (const std::optional<Validators>& validators = *downloaded) {
    const Result<SharedRules> rules = read_copy(list, draft.path(), room, update.warnings);
    if (!rules) return rules.error();
    if (const Result<Done> kept = draft.commit(); !kept) return unsaved(kept.error());
    const size_t shared = list.rules ? (*rules)->count_shared_with(*list.rules) : 0;
    update.is_replaced = true;
    update.added = (*rules)->size() - shared;
    update.removed = list.size() - shared;
    list.rules = *rules;
    subscription.validators = *validators;
  }
  list.date = clock_();
  // Second, so that new validators never vouch for an old copy. To lose it costs only a download.
  static_cast<void>(copy.write_note({*list.date, subscription.validators}));
  return Done{};
}

}  // namespace rootwalk::home
