#pragma once

#include "base/runtime.h"

/// The bounds on one request of the standard profile, within the range of what its peers allow.
namespace rootwalk::limits {

constexpr size_t queries = 128;
/// An alias is progress. Its target has at least the first number of queries, within the second in all.
constexpr size_t queries_after_an_alias = 64;
constexpr size_t queries_with_aliases = 256;
constexpr size_t aliases = 11;
constexpr size_t names_per_delegation = 13;
constexpr size_t addresses_per_name = 16;
constexpr size_t nested_look_ups = 6;
/// Also those that the cache answers, which cost no query.
constexpr size_t server_look_ups = 128;
/// The queries for servers' addresses that one zone or one address gets: those that have led to none, and
/// all.
constexpr size_t fruitless_address_queries = 24;
constexpr size_t address_queries = 64;
/// The addresses of a zone that are asked one question with RD, in case they are resolvers.
constexpr size_t resolvers_asked = 2;
/// The look-ups of servers' addresses that may outlive the request, and the queries of each.
constexpr size_t background_look_ups = 3;
constexpr size_t background_queries = 24;
/// The addresses of a zone that may send bogus data for one question, before it fails.
constexpr size_t bogus_replies = 6;
/// For the rules of policy zones about name servers.
constexpr size_t look_ups_for_rules = 32;
constexpr Duration time = 10s;
constexpr uint32_t ttl = 86400;
constexpr uint32_t negative_ttl = 3600;
/// How long past its TTL an answer may be served stale (RFC 8767 section 5).
constexpr Duration staleness = 24h;

}  // namespace rootwalk::limits
