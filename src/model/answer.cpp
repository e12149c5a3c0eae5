#include "model/answer.h"

#include <algorithm>

namespace rootwalk {

Answer Answer::from_reply(const dns::Message& reply) {
  return {reply.header.rcode, dns::to_sets(reply.answers), dns::to_sets(reply.authorities)};
}

dns::Message Answer::to_reply(const dns::Question& question) const {
  dns::Message reply{.header = {.is_response = true, .recursion_available = true, .rcode = rcode},
                     .questions = {question},
                     .answers = dns::to_records(sets),
                     .authorities = dns::to_records(authority)};
  // An owner that points at the question comes back in each client's own letter case.
  for (dns::Record& record : reply.answers) {
    if (record.name == question.name) record.name = question.name;
  }
  return reply;
}

uint32_t Answer::lifetime(dns::Type asked) const {
  if (!has(asked) && authority.empty()) return 0;
  uint32_t shortest = UINT32_MAX;
  for (const dns::RecordSets* section : {&sets, &authority}) {
    for (const dns::RecordSet& set : *section) shortest = std::min(shortest, set.ttl);
  }
  return shortest;
}

bool Answer::has(dns::Type asked) const {
  return !sets.empty() && (asked == dns::Type::any || sets.back().type == asked);
}

std::optional<dns::Name> Answer::continues_at(dns::Type asked) const {
  const bool is_open =
      has(dns::Type::cname) && !has(asked) && rcode == dns::Rcode::no_error && authority.empty();
  return is_open ? std::optional(sets.back().target()) : std::nullopt;
}

size_t Answer::alias_count() const {
  return static_cast<size_t>(std::ranges::count(sets, dns::Type::cname, &dns::RecordSet::type));
}

std::vector<IpAddress> Answer::addresses() const {
  std::vector<IpAddress> found;
  for (const dns::Record& record : dns::to_records(sets)) {
    if (const auto address = record.address()) found.push_back(*address);
  }
  return found;
}

}  // namespace rootwalk
