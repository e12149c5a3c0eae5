#pragma once

#include <algorithm>
#include <vector>

#include "dns/name.h"
#include "model/limits.h"

namespace rootwalk {

/// Who has been asked for servers' addresses on behalf of one request. A zone chooses its servers' names, and
/// so could turn all of a request's queries on a third party (CVE-2020-12662).
class AddressQueries {
 public:
  /// False if the zone or the address has had its share.
  [[nodiscard]] bool charge(const dns::Name& zone, const IpAddress& server) {
    const auto is_full = [](auto count) {
      return static_cast<size_t>(count) >= limits::address_queries_to_one_party;
    };
    if (is_full(std::ranges::count(sent_, zone, &Query::zone)) ||
        is_full(std::ranges::count(sent_, server, &Query::server))) {
      return false;
    }
    sent_.push_back({zone, server});
    return true;
  }

  void refund(const dns::Name& zone, const IpAddress& server) {
    const auto found = std::ranges::find(sent_, Query{zone, server});
    if (found != sent_.end()) sent_.erase(found);
  }

 private:
  struct Query {
    dns::Name zone;
    IpAddress server;

    bool operator==(const Query&) const = default;
  };

  std::vector<Query> sent_;
};

}  // namespace rootwalk
