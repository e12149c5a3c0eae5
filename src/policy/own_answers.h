#pragma once

#include "model/answer.h"

/// Answers that this resolver makes up itself.
namespace rootwalk::policy {

/// The SOA that lets a client cache a denial for `ttl` (RFC 6303 section 3).
inline dns::Record own_soa(const dns::Name& zone, uint32_t ttl) {
  return dns::Record::of_soa(zone, ttl,
                             {zone, dns::known_name("nobody.invalid"), 1, 3600, 1200, 604800, ttl});
}

/// Out of all the records of the question's name: those of its type, or else an alias, or else NODATA.
inline Answer answer_from(const dns::Records& records, const dns::Question& question, uint32_t negative_ttl) {
  const bool takes_any = question.type == dns::Type::any && !records.empty();
  for (const dns::Type type : {takes_any ? records.front().type : question.type, dns::Type::cname}) {
    if (auto set = dns::RRset::collect(records, question.name, type)) return {.sets = {std::move(*set)}};
  }
  return {.authority = {dns::RRset::of(own_soa(question.name, negative_ttl))}};
}

}  // namespace rootwalk::policy
