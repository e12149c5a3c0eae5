#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "base/promise.h"

namespace rootwalk {

/// Lets identical work in flight be done once, across threads. The work belongs to no caller: each waits
/// until its own deadline, and the work is cancelled when the last has given up.
template <class Value>
class SingleFlight : Pinned {
 public:
  /// Starts `work`, which must own what it uses, unless it runs already under this key. Empty for a
  /// caller that gives up, but the last one may get what the work made of being cancelled.
  /// From `overdue_at` on, work that this caller starts is no longer joined.
  Task<std::optional<Value>> share(Runtime& runtime, std::string key, Instant deadline, Task<Value> work,
                                   Instant overdue_at = Instant::max()) {
    const Promise<Ending> promise;
    const Membership member = join(runtime, std::move(key), promise, overdue_at);
    if (member.is_leader) runtime.spawn(run(member.shared, std::move(work)));
    co_return co_await result_for(runtime, member, promise, deadline);
  }

  /// The same, but it starts nothing, and also joins work that is overdue. Empty at once if there is none.
  Task<std::optional<Value>> follow(Runtime& runtime, std::string key, Instant deadline) {
    const Promise<Ending> promise;
    const Membership member = join_running(key, promise);
    if (!member.shared) co_return std::nullopt;
    co_return co_await result_for(runtime, member, promise, deadline);
  }

 private:
  struct Ending {
    std::optional<Value> value;
    std::exception_ptr exception;
  };

  struct SharedWork {
    std::string key;
    Runtime* runtime = nullptr;
    Instant overdue_at;
    Cancellation cancellation;
    /// Empty once the work has ended.
    std::vector<Promise<Ending>> promises;
    size_t given_up = 0;
    bool is_open = true;
  };

  struct Membership {
    std::shared_ptr<SharedWork> shared;
    bool is_leader;
  };

  Membership join(Runtime& runtime, std::string key, const Promise<Ending>& promise, Instant overdue_at) {
    const std::lock_guard lock(mutex_);
    const auto known = open_.find(key);
    const bool is_overdue = known != open_.end() && runtime.now() >= known->second->overdue_at;
    const bool is_leader = known == open_.end() || is_overdue;
    if (is_overdue) close(*std::shared_ptr<SharedWork>(known->second));
    const auto shared = is_leader ? std::make_shared<SharedWork>() : known->second;
    shared->promises.push_back(promise);
    if (is_leader) {
      shared->key = std::move(key);
      shared->runtime = &runtime;
      shared->overdue_at = overdue_at;
      open_.emplace(shared->key, shared);
    }
    return {shared, is_leader};
  }

  Membership join_running(const std::string& key, const Promise<Ending>& promise) {
    const std::lock_guard lock(mutex_);
    const auto known = open_.find(key);
    if (known == open_.end()) return {nullptr, false};
    known->second->promises.push_back(promise);
    return {known->second, false};
  }

  Task<std::optional<Value>> result_for(Runtime& runtime, const Membership& member,
                                        const Promise<Ending>& promise, Instant deadline) {
    std::optional<Ending> ending = co_await promise.wait(runtime, deadline);
    if (!ending) {
      leave(runtime, member);
      ending = promise.take();
    }
    if (!ending) co_return std::nullopt;
    if (ending->exception) std::rethrow_exception(ending->exception);
    co_return std::move(ending->value);
  }

  void leave(const Runtime& runtime, const Membership& member) {
    SharedWork& shared = *member.shared;
    std::unique_lock lock(mutex_);
    // Once its leader has left nobody else joins, or a steady stream of callers would keep it going.
    if (member.is_leader) close(shared);
    if (++shared.given_up != shared.promises.size()) return;
    if (shared.runtime != &runtime) {
      return shared.runtime->post([kept = member.shared] { kept->cancellation.request(); });
    }
    lock.unlock();
    shared.cancellation.request();
  }

  Task<> run(std::shared_ptr<SharedWork> shared, Task<Value> given) {
    Ending ending;
    try {
      Task<Value> work = std::move(given).under(shared->cancellation);
      ending.value.emplace(co_await work);
    } catch (...) {
      ending.exception = std::current_exception();
    }
    const std::vector<Promise<Ending>> promises = finish(*shared);
    for (size_t index = 0; index + 1 < promises.size(); ++index) promises[index].set(ending, shared->runtime);
    promises.back().set(std::move(ending), shared->runtime);
  }

  std::vector<Promise<Ending>> finish(SharedWork& shared) {
    const std::lock_guard lock(mutex_);
    close(shared);
    return std::exchange(shared.promises, {});
  }

  void close(SharedWork& shared) {
    if (std::exchange(shared.is_open, false)) open_.erase(shared.key);
  }

  std::mutex mutex_;
  std::unordered_map<std::string_view, std::shared_ptr<SharedWork>> open_;
};

}  // namespace rootwalk
