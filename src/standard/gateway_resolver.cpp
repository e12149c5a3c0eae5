#include "standard/gateway_resolver.h"

#include "standard/related.h"

namespace rootwalk::standard {

Task<Resolved> GatewayResolver::resolve_with_related(dns::Question question, IpAddress client,
                                                     dns::RRsets& related) {
  Resolved resolved = co_await pipeline_.resolve(question, client);
  if (!resolved.outcome) co_return resolved;
  Answer& answer = *resolved.outcome;
  for (dns::RRset& set : answer.sets) {
    if (set.name == question.name) set.name = question.name;  // In the client's letter case.
  }
  const RelatedRecords known(runtime_, pipeline_.settings(), pipeline_.known(), state_.anchors.get());
  const std::optional<dns::Name> zone = known.zone_of(answer, question);
  std::optional<dns::RRset> servers = zone ? known.servers_of(*zone) : std::nullopt;
  // A delegation can expire before an answer. And with no servers, TP2's "no such type" reads as a failure.
  const bool is_no_data = answer.rcode == dns::Rcode::no_error && answer.sets.empty();
  if (zone && !servers && (is_no_data || known.is_delegated(*zone) || known.needs_validation(*zone))) {
    servers = co_await fetch_servers(*zone, client);
  }

  dns::RRsets naming;
  if (!answer.sets.empty()) naming.push_back(answer.sets.back());
  if (servers) naming.push_back(*servers);
  const std::vector<dns::Question> unvalidated = known.addresses_to_validate(naming);
  co_await fetch_all(unvalidated, client);
  for (const dns::RRset& set : naming) known.add_addresses(set, related);
  std::erase_if(related, [&](const dns::RRset& addresses) {
    return pipeline_.view_of(client).filter.rewrites(dns::Question{addresses.name, addresses.type});
  });
  if (servers) related.push_back(std::move(*servers));
  co_return resolved;
}

/// It waits for one timeout, and the look-up goes on for the cache.
Task<std::optional<dns::RRset>> GatewayResolver::fetch_servers(dns::Name zone, IpAddress client) {
  const dns::Question question{std::move(zone), dns::Type::ns};
  pipeline_.resolve_in_background(question, client);
  Task<Resolved> look_up = pipeline_.resolve(question, client, {}, pipeline_.settings().timeout);
  const Resolved own = co_await look_up;
  const dns::RRset* servers =
      own.outcome ? dns::find_set(own.outcome->sets, question.name, question.type) : nullptr;
  co_return servers != nullptr ? std::optional(*servers) : std::nullopt;
}

/// For the cache, side by side, and for no longer than one timeout.
Task<> GatewayResolver::fetch_all(const std::vector<dns::Question>& questions, IpAddress client) {
  const Instant deadline = runtime_.now() + pipeline_.settings().timeout;
  for (const dns::Question& question : questions) pipeline_.resolve_in_background(question, client);
  for (const dns::Question& question : questions) {
    if (runtime_.now() >= deadline) break;
    Task<Resolved> look_up = pipeline_.resolve(question, client, {}, deadline - runtime_.now());
    co_await look_up;
  }
}

}  // namespace rootwalk::standard
