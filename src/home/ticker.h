#pragma once

#include <spdlog/logger.h>

#include <condition_variable>
#include <thread>

#include "base/runtime.h"

namespace rootwalk::home {

/// Runs a step again and again on a thread of its own, until it is destroyed.
class Ticker : Pinned {
 public:
  /// Gives the time until the next.
  using Step = std::function<Duration(const std::stop_token&)>;

  Ticker(Step step, spdlog::logger& log)
      : step_(std::move(step)), log_(log), thread_([this](const std::stop_token& stop) { run(stop); }) {}

  /// Brings the next step forward to now.
  void wake() {
    const std::lock_guard lock(mutex_);
    is_wanted_ = true;
    wake_.notify_one();
  }

 private:
  void run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      Duration pause = 5s;
      try {
        pause = step_(stop);
      } catch (const std::exception& error) {
        log_.error(error.what());
      }
      std::unique_lock lock(mutex_);
      wake_.wait_for(lock, stop, pause, [this] { return std::exchange(is_wanted_, false); });
    }
  }

  Step step_;
  spdlog::logger& log_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool is_wanted_ = false;
  std::jthread thread_;
};

}  // namespace rootwalk::home
