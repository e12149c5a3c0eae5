#pragma once

#include "base/promise.h"
#include "home/subscriptions.h"
#include "home/ticker.h"

namespace rootwalk::home {

/// The thread that fetches subscriptions, one at a time, when they are due or somebody asks.
class Updater : Pinned {
 public:
  using Updates = std::vector<Subscriptions::Update>;

  Updater(Subscriptions& subscriptions, std::function<void()> on_change, spdlog::logger& log)
      : subscriptions_(subscriptions), on_change_(std::move(on_change)), log_(log) {}

  void start();
  /// Ends the download in progress, and every wait.
  void stop();
  /// The subscriptions have changed.
  void wake();
  Task<Result<Updates>> update_all(Runtime& runtime);
  uint64_t failures() const { return failures_; }

 private:
  Duration step(const std::stop_token& stop);

  Subscriptions& subscriptions_;
  std::function<void()> on_change_;
  spdlog::logger& log_;
  std::atomic<uint64_t> failures_ = 0;
  /// It guards the rest.
  std::mutex mutex_;
  std::vector<Promise<Result<Updates>>> waiting_;
  bool has_stopped_ = false;
  std::unique_ptr<Ticker> ticker_;
};

/// One line, without its end.
std::string describe(const Subscriptions::Update& update);

}  // namespace rootwalk::home
