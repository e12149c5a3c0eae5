#pragma once

#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/runtime.h"

namespace rootwalk {

/// Lets identical work in flight be done once, across threads.
template <class Value>
class SingleFlight : Pinned {
 public:
  /// Runs `work` if nobody else is running it under this key. Otherwise waits for a copy of their result.
  Task<Value> share(Runtime& runtime, std::string key, Task<Value> work) {
    Promise<Ending> followed;
    if (follow(key, {&runtime, &followed})) {
      Ending ending = co_await followed.wait();
      co_return ending.take();
    }
    Ending ending;
    try {
      ending.value.emplace(co_await work);
    } catch (...) {
      ending.exception = std::current_exception();
    }
    for (const Follower& follower : finish(key)) {
      follower.runtime->post([promise = follower.promise, ending] { promise->set(ending); });
    }
    co_return ending.take();
  }

 private:
  struct Ending {
    std::optional<Value> value;
    std::exception_ptr exception;

    Value take() {
      if (exception) std::rethrow_exception(exception);
      return std::move(*value);
    }
  };

  struct Follower {
    Runtime* runtime;
    Promise<Ending>* promise;
  };

  bool follow(const std::string& key, Follower follower) {
    const std::lock_guard lock(mutex_);
    const auto [place, is_first] = running_.try_emplace(key);
    if (!is_first) place->second.push_back(follower);
    return !is_first;
  }

  std::vector<Follower> finish(const std::string& key) {
    const std::lock_guard lock(mutex_);
    return std::move(running_.extract(key).mapped());
  }

  std::mutex mutex_;
  std::unordered_map<std::string, std::vector<Follower>> running_;
};

}  // namespace rootwalk
