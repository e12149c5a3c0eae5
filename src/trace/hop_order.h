#pragma once

#include <algorithm>
#include <map>

#include "trace/walk.h"

namespace rootwalk::trace {

/// Adds hops to a walk in the order that they were sent, whatever order they end in.
class HopOrder {
 public:
  explicit HopOrder(Walk& walk) : walk_(walk) {}

  /// Each place must be filled or skipped.
  size_t reserve() { return reserved_++; }

  void fill(size_t place, Hop hop) {
    if (place != listed_) return static_cast<void>(early_.emplace(place, std::move(hop)));
    walk_.add(std::move(hop));
    ++listed_;
    catch_up();
  }

  void skip(size_t place) {
    early_.emplace(place, std::nullopt);
    catch_up();
  }

  /// The last that has ended and passes the test. Null if there is none.
  template <class Test>
  Hop* find_last(Test is_meant) {
    const auto early = std::find_if(early_.rbegin(), early_.rend(),
                                    [&](const auto& each) { return each.second && is_meant(*each.second); });
    if (early != early_.rend()) return &*early->second;
    const auto found = std::find_if(walk_.hops.rbegin(), walk_.hops.rend(), is_meant);
    return found != walk_.hops.rend() ? &*found : nullptr;
  }

 private:
  void catch_up() {
    for (; !early_.empty() && early_.begin()->first == listed_; ++listed_) {
      const auto next = early_.extract(early_.begin());
      if (next.mapped()) walk_.add(std::move(*next.mapped()));
    }
  }

  Walk& walk_;
  std::map<size_t, std::optional<Hop>> early_;
  size_t reserved_ = 0;
  size_t listed_ = 0;
};

}  // namespace rootwalk::trace
