#pragma once

#include <algorithm>

#include "base/runtime.h"

namespace rootwalk::upstream {

/// Keeps the queries that only look for a faster server to a small share of all. The less is left, the more
/// a query must promise to gain, so that the share goes to the slowest zones.
class ExplorationBudget {
 public:
  void earn() { balance_ = std::min(balance_ + share, capacity); }

  bool spend(Duration likely_gain) {
    const double used = 1 - balance_ / capacity;
    if (balance_ < 1 || likely_gain < least_gain + used * used * highest_price) return false;
    balance_ -= 1;
    return true;
  }

 private:
  /// Of a query for each one that is sent.
  static constexpr double share = 0.11;
  static constexpr double capacity = 150;
  static constexpr Duration least_gain = 2ms;
  static constexpr Duration highest_price = 60ms;

  double balance_ = capacity;
};

}  // namespace rootwalk::upstream
