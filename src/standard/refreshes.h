#pragma once

#include <list>

#include "base/runtime.h"
#include "base/scope_exit.h"
#include "dns/message.h"

namespace rootwalk::standard {

/// One worker's look-ups for the cache's sake. They hold no place among the requests in flight, so they have
/// caps of their own.
class Refreshes : Pinned {
 public:
  /// Gives the zone that a name's look-up would wait for.
  using DomainOf = std::function<dns::Name(const dns::Name&)>;

  Refreshes(Runtime& runtime, DomainOf domain_of) : runtime_(runtime), domain_of_(std::move(domain_of)) {}

  /// Drops the task if one runs for the same question, or too many do: in all, or for one zone,
  /// which may be dead.
  template <class Value>
  void start(const dns::Question& question, Task<Value> refresh) {
    constexpr size_t max_running = 1000;
    constexpr ptrdiff_t max_for_a_domain = 100;
    if (running_.size() == max_running || std::ranges::count(running_, question, &Running::question) > 0) {
      return;
    }
    Running next{question, domain_of_(question.name)};
    if (std::ranges::count(running_, next.domain, &Running::domain) == max_for_a_domain) return;
    runtime_.spawn(run(running_.insert(running_.end(), std::move(next)), std::move(refresh)));
  }

 private:
  struct Running {
    dns::Question question;
    dns::Name domain;
  };

  template <class Value>
  Task<> run(std::list<Running>::iterator place, Task<Value> refresh) {
    const ScopeExit leave([&] { running_.erase(place); });
    co_await refresh;
  }

  Runtime& runtime_;
  DomainOf domain_of_;
  std::list<Running> running_;
};

}  // namespace rootwalk::standard
