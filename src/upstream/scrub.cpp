#include "upstream/scrub.h"

#include <algorithm>

namespace rootwalk::upstream {
namespace {

bool is_in_bailiwick(const dns::Record& record, const Delegation& zone, bool is_authority) {
  const bool may_be_above =
      is_authority && record.type == dns::Type::soa && zone.source != Delegation::Source::referral;
  return record.name.is_within(zone.zone) || (may_be_above && zone.zone.is_within(record.name));
}

dns::Records scrub_section(const dns::Records& records, const Delegation& zone, uint32_t max_ttl,
                           bool is_authority = false) {
  dns::Records kept;
  for (const dns::Record& record : records) {
    if (record.type == dns::Type::opt || record.rclass != dns::class_in ||
        !is_in_bailiwick(record, zone, is_authority)) {
      continue;
    }
    kept.push_back(record);
    kept.back().ttl = record.ttl > INT32_MAX ? 0 : std::min(record.ttl, max_ttl);  // RFC 2181 section 8
  }
  dns::remove_duplicates(kept);
  return kept;
}

}  // namespace

dns::Message scrub(const dns::Message& reply, const Delegation& zone, uint32_t max_ttl) {
  return {.header = reply.header,
          .answers = scrub_section(reply.answers, zone, max_ttl),
          .authorities = scrub_section(reply.authorities, zone, max_ttl, true),
          .additionals = scrub_section(reply.additionals, zone, max_ttl)};
}

}  // namespace rootwalk::upstream
