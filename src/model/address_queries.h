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
  struct Query {
    dns::Name name;
    dns::Name zone;
    IpAddress server;
    bool is_fruitless = true;
  };

  /// False if the zone or the address has had its share.
  [[nodiscard]] bool charge(Query query) {
    if (is_full(&Query::zone, query) || is_full(&Query::server, query)) return false;
    sent_.push_back(std::move(query));
    return true;
  }

  /// For a query that never left this host.
  void refund(const IpAddress& server) {
    const auto found = std::ranges::find(sent_, server, &Query::server);
    if (found != sent_.end()) sent_.erase(found);
  }

  /// The host has an address, so the queries that led to its name were of use.
  void note_found(const dns::Name& host) {
    for (Query& query : sent_) query.is_fruitless &= !host.is_within(query.name);
  }

 private:
  template <class Party>
  bool is_full(Party Query::*party, const Query& next) const {
    size_t all = 0;
    size_t fruitless = 0;
    for (const Query& query : sent_) {
      if (query.*party != next.*party) continue;
      ++all;
      if (query.is_fruitless) ++fruitless;
    }
    return fruitless >= limits::fruitless_address_queries || all >= limits::address_queries;
  }

  std::vector<Query> sent_;
};

}  // namespace rootwalk
