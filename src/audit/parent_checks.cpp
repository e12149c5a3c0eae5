#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"
#include "dns/presentation.h"
#include "model/failure_text.h"
#include "model/trust_text.h"

namespace rootwalk::audit {
namespace {

/// Its authoritative word that the zone is none, or null.
const Probe* denial_by(const Survey& survey, const Server& server) {
  const Probe* probe = server.answer(survey.zone(), dns::Type::ns);
  return probe != nullptr && probe->kind != Probe::Kind::records ? probe : nullptr;
}

void report_no_zone(const Survey& survey, const Probe& denial, Findings& findings) {
  const std::string zone = survey.zone().to_string();
  const std::string command = "'rootwalk audit " + survey.parent->to_string() + "'";
  if (denial.kind == Probe::Kind::no_name) {
    return findings.add(
        issue::not_delegated, Severity::error,
        fmt::format("{} does not exist, says its enclosing zone, {}. To audit that one, run {}", zone,
                    survey.parent->in_words(), command));
  }
  findings.add(issue::not_a_zone, Severity::error,
               fmt::format("{} is no zone, but a name in the zone {}. Try {}", zone,
                           survey.parent->in_words(), command));
}

/// `severity` is a notice where planned servers can be judged without the parent.
void report_no_parent(const Survey& survey, Severity severity, Findings& findings) {
  if (!survey.parent) {
    return findings.add(issue::parent_unreachable, severity,
                        "The parent was not found: " + describe_cause_of(survey.parent.error()));
  }
  findings.add(issue::parent_unreachable, severity,
               fmt::format("No server of {} answers", survey.parent->in_words()));
  for (const auto& [address, server] : survey.parent_servers) {
    findings.add(issue::parent_unreachable, severity, server, server.probes.front().trouble());
  }
}

void check_parent_servers(const Survey& survey, Findings& findings) {
  for (const auto& [address, server] : survey.parent_servers) {
    const bool delegates = !survey.listed_by(server).empty();
    const auto failed = std::ranges::find_if(server.probes, [&](const Probe& probe) {
      const bool is_delegation = probe.question.type == dns::Type::ns && delegates;
      return probe.kind != Probe::Kind::not_tested && !probe.is_answer() && !is_delegation;
    });
    if (failed == server.probes.end()) continue;
    findings.add(issue::parent_server_fails, Severity::notice, server,
                 fmt::format("no answer from this server of {} for {} ({})", survey.parent->in_words(),
                             dns::to_string(failed->question), failed->trouble()));
  }
}

/// What each server says for that type, if they do not all say the same.
void compare_parent_servers(const Survey& survey, dns::Type type, Findings& findings) {
  std::vector<std::pair<const Server*, const Probe*>> views;
  std::set<std::set<Bytes>> versions;
  for (const auto& [address, server] : survey.parent_servers) {
    const Probe* probe = server.find(survey.zone(), type);
    // A server that has the zone too shows the zone's own NS set.
    const bool is_parents_view = type == dns::Type::ds
                                     ? probe->is_answer()
                                     : denial_by(survey, server) != nullptr || probe->is_delegation();
    if (!is_parents_view) continue;
    views.emplace_back(&server, probe);
    versions.insert(probe->set ? identity_of(*probe->set) : std::set<Bytes>());
  }
  if (versions.size() < 2) return;
  // Each DS set is held against the zone's keys, so one that does harm has a finding of its own.
  Severity severity = versions.contains({}) ? Severity::error : Severity::warning;
  if (type == dns::Type::ds) severity = Severity::notice;
  for (const auto& [server, probe] : views) {
    findings.add(issue::parent_servers_differ, severity, *server,
                 probe->set ? dns::to_string(probe->set->type) + " " + data_text(*probe->set)
                            : fmt::format("no {} record for the zone", dns::to_string(type)));
  }
}

void check_chain_above(const Survey& survey, Findings& findings) {
  const SharedTrustFault& fault = survey.chain.fault;
  if (!fault) return;
  if (party_at_fault(*fault) == Party::resolver) {
    return findings.add(
        issue::not_tested, Severity::notice,
        fmt::format("The chain of trust above the zone was not tested, since it fails in {}. You may "
                    "have to {}",
                    describe(*fault), remedy_for(*fault)));
  }
  findings.add(issue::parent_bogus, Severity::error,
               "The chain of trust breaks above the zone, in " + describe(*fault));
}

}  // namespace

void check_parent(const Survey& survey, Findings& findings) {
  const bool is_planned = !survey.plan.servers.empty();
  const Probe* denial = nullptr;
  bool is_delegated = false;
  for (const auto& [address, server] : survey.parent_servers) {
    if (denial == nullptr) denial = denial_by(survey, server);
    is_delegated |= !survey.listed_by(server).empty();
  }
  if (!is_delegated && denial == nullptr) {
    return report_no_parent(survey, is_planned ? Severity::notice : Severity::error, findings);
  }
  if (!is_delegated && !is_planned) return report_no_zone(survey, *denial, findings);
  if (survey.zone().is_root()) return;
  check_parent_servers(survey, findings);
  if (!is_planned) compare_parent_servers(survey, dns::Type::ns, findings);
  if (!survey.plan.ds) compare_parent_servers(survey, dns::Type::ds, findings);
  if (!survey.lacks_cut()) return check_chain_above(survey, findings);
  findings.add(
      issue::not_delegated, survey.parent_keys ? Severity::error : Severity::warning,
      fmt::format(
          "The servers of {} have the zone too, but no NS records delegate it. {}", survey.parent->in_words(),
          survey.parent_keys ? "Validating resolvers reject it" : "It is lost once one of them drops it"));
}

}  // namespace rootwalk::audit
