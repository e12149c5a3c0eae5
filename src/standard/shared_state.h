#pragma once

#include "prefetch/speculator.h"
#include "resolve/shared_state.h"
#include "standard/cache_policy.h"
#include "standard/rules.h"

namespace rootwalk::standard {

/// What the pipelines of all workers share.
struct SharedResolverState : resolve::SharedState {
  SharedResolverState(Rules first, const CachePolicy& caching, dnssec::SharedAnchors trusted = nullptr)
      : SharedState(caching.size, first.settings.timeout, std::move(trusted)),
        policy(caching),
        speculation(caching.prefetch ? caching.prefetch_budget / 100.0 : 0),
        rules_(std::make_shared<const Rules>(std::move(first))) {}

  /// The latest. A worker goes by its own copy.
  std::shared_ptr<const Rules> rules() const {
    const std::lock_guard lock(mutex_);
    return rules_;
  }
  /// Those of the latest rules, or else the fallback's while that is in use.
  Settings settings_in_force() const {
    return network.lacks_roots() ? rules()->settings.on_fallback() : rules()->settings;
  }
  /// A sentence for each fault of this host's network or clock.
  std::vector<std::string> network_faults() const {
    return network.get().to_text(rules()->settings.fallback.has_value());
  }
  void set_rules(std::shared_ptr<const Rules> latest) {
    const std::lock_guard lock(mutex_);
    rules_.swap(latest);
  }

  CachePolicy policy;
  prefetch::Speculation speculation;
  /// The cache is being filled from its file.
  std::atomic<bool> is_loading = false;

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const Rules> rules_;
};

}  // namespace rootwalk::standard
