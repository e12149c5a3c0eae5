#include "audit/host.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.h"
#include "model/failure_text.h"
#include "model/limits.h"

namespace rootwalk::audit {
namespace {

/// Whether servers are to blame for it, and neither this host nor the audited zone's chain of trust, whose
/// faults have findings of their own.
bool is_anothers_fault(const Failure& failure, const dns::Name& zone) {
  if (failure.kind == Failure::Kind::bogus) return !zone.is_within(failure.trust->zone);
  return failure.kind == Failure::Kind::alias_loop || failure.kind == Failure::Kind::too_many_aliases ||
         failure.is_a_servers_fault();
}

/// Takes what is known of A and AAAA at the end of the aliases.
void conclude(Host& host, size_t answers, size_t name_errors) {
  host.is_complete = answers == 2;
  if (!host.addresses.empty()) {
    host.state = Host::State::found;
    host.is_denied_for_a_type = name_errors > 0;
  } else if (host.is_complete) {
    host.state = name_errors == answers ? Host::State::no_name : Host::State::no_address;
  }
}

void conclude_from_zone(Host& host, const std::array<const Probe*, 2>& probes) {
  size_t answers = 0;
  size_t name_errors = 0;
  for (const Probe* probe : probes) {
    if (probe == nullptr) continue;
    ++answers;
    if (probe->kind == Probe::Kind::no_name) ++name_errors;
    for (size_t index = 0; probe->set && index < probe->set->rdatas.size(); ++index) {
      if (const auto address = probe->set->record(index).address()) host.addresses.insert(*address);
    }
  }
  conclude(host, answers, name_errors);
}

void conclude_from_look_ups(Host& host, const std::vector<Outcome>& outcomes, const dns::Name& zone) {
  size_t answers = 0;
  size_t name_errors = 0;
  for (const Outcome& outcome : outcomes) {
    if (!outcome) {
      host.reason = describe_cause_of(outcome.error());
      host.state = is_anothers_fault(outcome.error(), zone) ? Host::State::failed : Host::State::not_tested;
      continue;
    }
    ++answers;
    if (outcome->rcode == dns::Rcode::name_error) ++name_errors;
    for (const dns::RRset& set : outcome->sets) {
      if (set.type == dns::Type::cname) host.target = set.target();
    }
    for (const IpAddress& address : outcome->addresses()) host.addresses.insert(address);
  }
  conclude(host, answers, name_errors);
}

}  // namespace

std::string Host::fault() const {
  const std::string alias = is_alias() ? fmt::format("is an alias of {}, which ", target.to_string()) : "";
  if (state == State::no_name) return alias + "does not exist";
  if (state == State::no_address) return alias + "has no address";
  return fmt::format("{}cannot be resolved ({})", alias, reason);
}

bool ResolvedHosts::begin(const dns::Name& name) {
  return outcomes_.try_emplace(to_lower(name.wire())).second;
}

void ResolvedHosts::add(const dns::Name& name, Outcome outcome) {
  outcomes_[to_lower(name.wire())].push_back(std::move(outcome));
}

Host ResolvedHosts::find(const dns::Name& name, const dns::Name& zone,
                         const std::vector<const Server*>& servers) const {
  Host host{name, name};
  for (size_t aliases = 0; aliases <= rootwalk::limits::aliases; ++aliases) {
    const std::array probes{first_answer(servers, host.target, dns::Type::a),
                            first_answer(servers, host.target, dns::Type::aaaa)};
    const Probe* known = probes[0] != nullptr ? probes[0] : probes[1];
    if (known != nullptr && known->kind == Probe::Kind::alias) {
      host.target = known->set->target();
      continue;
    }
    const auto looked_up = outcomes_.find(to_lower(host.target.wire()));
    if (known != nullptr) {
      conclude_from_zone(host, probes);
    } else if (looked_up != outcomes_.end()) {
      host.was_looked_up = true;
      conclude_from_look_ups(host, looked_up->second, zone);
      if (host.reason.empty()) host.reason = "the audit ran out of time";
    }
    return host;
  }
  return {.name = name,
          .target = name,
          .state = Host::State::failed,
          .reason = "its aliases loop, or are too many"};
}

}  // namespace rootwalk::audit
