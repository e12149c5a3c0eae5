#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "base/pinned.h"

namespace rootwalk {

/// Hands items to a thread of its own, in batches, so that a slow disk never stalls an event loop.
/// Whatever was accepted is consumed before the destructor returns.
template <class Item>
class Spool : Pinned {
 public:
  /// Gets a batch, and the number of items refused since the last one.
  using Consumer = std::function<void(std::vector<Item>&, size_t dropped)>;

  /// `linger` is a pause after each batch: under load it spares producers a wake-up per item.
  Spool(size_t capacity, std::chrono::microseconds linger, Consumer consume)
      : capacity_(capacity), linger_(linger), consume_(std::move(consume)), thread_([this] { run(); }) {}

  ~Spool() {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    wake_.notify_one();
    thread_.join();
  }

  /// False if the spool is full. Never waits for the consumer.
  bool submit(Item item) {
    std::unique_lock lock(mutex_);
    if (pending_.size() >= capacity_) {
      ++dropped_;
      return false;
    }
    pending_.push_back(std::move(item));
    const bool was_idle = pending_.size() == 1;
    lock.unlock();
    if (was_idle) wake_.notify_one();
    return true;
  }

 private:
  void run() {
    std::vector<Item> batch;
    while (true) {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return closing_ || !pending_.empty(); });
      if (pending_.empty()) return;
      batch.swap(pending_);
      const size_t dropped = std::exchange(dropped_, 0);
      lock.unlock();
      consume_(batch, dropped);
      batch.clear();
      std::this_thread::sleep_for(linger_);
    }
  }

  size_t capacity_;
  std::chrono::microseconds linger_;
  Consumer consume_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<Item> pending_;
  size_t dropped_ = 0;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace rootwalk
