// The part of Resolver that finds what a TP2 response lists beside its values.

#include "standard/related.h"
#include "standard/resolver.h"

namespace rootwalk::standard {

Task<Resolved> Resolver::resolve_with_related(dns::Question question, dns::RecordSets& related,
                                              TraceId trace_id) {
  Resolved resolved = co_await resolve(question, trace_id);
  if (!resolved.outcome) co_return resolved;
  Answer& answer = *resolved.outcome;
  for (dns::RecordSet& set : answer.sets) {
    if (set.name == question.name) set.name = question.name;  // In the client's letter case.
  }
  const RelatedRecords known(runtime_, rules_.settings, context_.known, state_.anchors.get());
  const std::optional<dns::Name> zone = known.zone_of(answer, question);
  std::optional<dns::RecordSet> servers = zone ? known.servers_of(*zone) : std::nullopt;
  // A delegation can expire before an answer. And with no servers, TP2's "no such type" reads as a failure.
  const bool is_no_data = answer.rcode == dns::Rcode::no_error && answer.sets.empty();
  if (zone && !servers && (is_no_data || known.is_delegated(*zone) || known.needs_validation(*zone))) {
    servers = co_await fetch_servers(*zone);
  }

  dns::RecordSets naming;
  if (!answer.sets.empty()) naming.push_back(answer.sets.back());
  if (servers) naming.push_back(*servers);
  const std::vector<dns::Question> unvalidated = known.addresses_to_validate(naming);
  co_await fetch_all(unvalidated);
  for (const dns::RecordSet& set : naming) known.add_addresses(set, related);
  if (servers) related.push_back(std::move(*servers));
  co_return resolved;
}

Task<std::optional<dns::RecordSet>> Resolver::fetch_servers(dns::Name zone) {
  const dns::Question question{std::move(zone), dns::Type::ns};
  Result<Resolved, Miss> own = from_cache(question);
  if (!own) own = co_await fetch_or_leave_running(own.error(), rules_.settings.timeout);
  const dns::RecordSet* servers =
      own->outcome ? dns::find_set(own->outcome->sets, question.name, question.type) : nullptr;
  co_return servers != nullptr ? std::optional(*servers) : std::nullopt;
}

/// For the cache, side by side, and for no longer than one timeout.
Task<> Resolver::fetch_all(const std::vector<dns::Question>& questions) {
  if (refreshes_ >= max_refreshes) co_return;
  const Instant deadline = runtime_.now() + rules_.settings.timeout;
  for (const dns::Question& question : questions) {
    if (const auto known = from_cache(question); !known) {
      runtime_.spawn(refresh_in_background(known.error(), Start::from_cache));
    }
  }
  for (const dns::Question& question : questions) {
    const Result<Resolved, Miss> known = from_cache(question);
    if (!known && runtime_.now() < deadline) {
      co_await fetch(known.error(), Start::from_cache, deadline - runtime_.now());
    }
  }
}

}  // namespace rootwalk::standard
