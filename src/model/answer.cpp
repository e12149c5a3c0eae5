#include "model/answer.h"

#include <algorithm>

namespace rootwalk {

uint32_t Answer::lifetime(dns::Type asked) const {
  if (!has(asked) && authority.empty()) return 0;
  uint32_t shortest = UINT32_MAX;
  for (const dns::Records* section : {&records, &authority}) {
    for (const dns::Record& record : *section) shortest = std::min(shortest, record.ttl);
  }
  return shortest;
}

bool Answer::has(dns::Type asked) const {
  return !records.empty() && (asked == dns::Type::any || records.back().type == asked);
}

size_t Answer::alias_count() const {
  return static_cast<size_t>(std::ranges::count(records, dns::Type::cname, &dns::Record::type));
}

std::vector<IpAddress> Answer::addresses() const {
  std::vector<IpAddress> found;
  for (const dns::Record& record : records) {
    if (const auto address = record.address()) found.push_back(*address);
  }
  return found;
}

}  // namespace rootwalk
