#pragma once

#include "history/past_requests.h"

namespace rootwalk::home {

/// What was asked most, and by whom.
struct Top {
  struct Place {
    /// A name, or a client's address.
    std::string subject;
    size_t requests = 0;
    size_t blocked = 0;
    /// From its latest request that has one: a client's device name, or a blocked name's rule.
    std::string remark;
  };

  size_t requests = 0;
  size_t blocked = 0;
  /// Empty if there are no requests.
  std::optional<WallTime> oldest;
  /// In the order of `ControlRequest::rankings`: names, clients and blocked names.
  std::array<std::vector<Place>, 3> rankings;
};

/// With up to `count` places in each ranking.
Result<Top> rank(const history::PastRequests& requests, const history::RequestFilter& filter, size_t count);

}  // namespace rootwalk::home
