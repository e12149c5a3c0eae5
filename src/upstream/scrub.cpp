#include "upstream/scrub.h"

#include <algorithm>

#include "model/limits.h"

namespace rootwalk::upstream {
namespace {

dns::Records scrub_section(const dns::Records& records, const dns::Name& zone) {
  dns::Records kept;
  for (const dns::Record& record : records) {
    if (record.type == dns::Type::opt || record.rclass != dns::class_in || !record.name.is_within(zone)) {
      continue;
    }
    kept.push_back(record);
    kept.back().ttl = record.ttl > INT32_MAX ? 0 : std::min(record.ttl, limits::ttl);  // RFC 2181 section 8
  }
  dns::remove_duplicates(kept);
  return kept;
}

}  // namespace

dns::Message scrub(const dns::Message& reply, const dns::Name& zone) {
  return {.header = reply.header,
          .answers = scrub_section(reply.answers, zone),
          .authorities = scrub_section(reply.authorities, zone),
          .additionals = scrub_section(reply.additionals, zone)};
}

}  // namespace rootwalk::upstream
