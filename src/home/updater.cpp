#include "home/updater.h"

#include <fmt/format.h>

#include "base/process.h"

namespace rootwalk::home {

void Updater::start() {
  const std::lock_guard lock(mutex_);
  ticker_ = std::make_unique<Ticker>(std::bind_front(&Updater::step, this), log_);
}

void Updater::stop() {
  std::unique_lock lock(mutex_);
  has_stopped_ = true;
  for (const auto& promise : std::exchange(waiting_, {})) promise.set(Error{"the server is stopping"});
  const std::unique_ptr<Ticker> ending = std::move(ticker_);
  lock.unlock();  // Its step may need the lock to end.
}

void Updater::wake() {
  const std::lock_guard lock(mutex_);
  if (ticker_) ticker_->wake();
}

Task<Result<Updater::Updates>> Updater::update_all(Runtime& runtime) {
  const Promise<Result<Updates>> promise;
  {
    const std::lock_guard lock(mutex_);
    has_stopped_ ? promise.set(Error{"the server is stopping"}) : waiting_.push_back(promise);
  }
  wake();
  std::optional<Result<Updates>> updates = co_await promise.wait(runtime, runtime.now() + 24h);
  if (!updates) updates = Error{"the update has not ended"};
  co_return std::move(*updates);
}

Duration Updater::step(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  const std::vector<Promise<Result<Updates>>> waiting = std::exchange(waiting_, {});
  lock.unlock();
  Result<Updates> result = Error{"the update was cut short; see the log"};
  const ScopeExit tell([&] {
    for (const auto& promise : waiting) promise.set(result);
  });
  Updates updates;
  for (policy::List& list : subscriptions_.due(!waiting.empty())) {
    list.rules.reset();  // Or the old rules would stay in memory until all lists are done.
    Subscriptions::Update update = subscriptions_.update(list, stop);
    if (stop.stop_requested()) return {};
    if (update.is_replaced) {
      on_change_();
      trim_heap();
    }
    if (!update.list.fault.empty()) ++failures_;
    for (const std::string& warning : update.warnings) log_.warn(warning);
    log_.log(update.list.fault.empty() ? spdlog::level::info : spdlog::level::warn, describe(update));
    updates.push_back(std::move(update));
  }
  result = std::move(updates);
  return subscriptions_.time_to_next();
}

std::string describe(const Subscriptions::Update& update) {
  const policy::List& list = update.list;
  const std::string source = printable(policy::without_secrets(list.source));
  const std::string size = counted(list.size(), "rule", "rules");
  if (!list.fault.empty()) {
    return fmt::format(
        "{}: failed: {}; {}", source, list.fault,
        list.rules ? "the last good copy stays in force, with " + size : "there is no copy yet");
  }
  if (update.added + update.removed == 0) return fmt::format("{}: unchanged, {}", source, size);
  return fmt::format("{}: {} added, {} removed, now {}", source, update.added, update.removed, size);
}

}  // namespace rootwalk::home
