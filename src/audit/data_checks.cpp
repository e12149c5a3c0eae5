#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"

namespace rootwalk::audit {
namespace {

void check_apex(const Survey& survey, Findings& findings) {
  for (const Server* server : survey.working_servers()) {
    const auto is_apex_alias = [&](const Probe& probe) {
      return probe.kind == Probe::Kind::alias && probe.question.name == survey.zone();
    };
    const auto found = std::ranges::find_if(server->probes, is_apex_alias);
    const Probe& probe = found != server->probes.end() ? *found : server->contact();
    if (!is_apex_alias(probe)) continue;
    findings.add(issue::apex_alias, Severity::error, *server,
                 fmt::format("{} is an alias (CNAME) of {}. In caches, that hides its other records",
                             survey.zone().to_string(), probe.set->target().to_string()));
  }
}

void check_host(const Host& host, const Issue& issue, const std::string& subject, Findings& findings) {
  if (host.leads_nowhere()) {
    findings.add(issue, Severity::warning, subject + " " + host.fault());
  } else if (host.is_denied_for_a_type && host.was_looked_up) {
    findings.add(issue::name_denied, Severity::warning,
                 fmt::format("The servers of {} answer NXDOMAIN for {}, though the name exists",
                             host.target.to_string(), host.addresses.begin()->is_v4() ? "AAAA" : "A"));
  } else if (host.state == Host::State::not_tested && !host.reason.empty()) {
    findings.add(issue::not_tested, Severity::notice,
                 fmt::format("{} was not found ({})", subject, host.reason));
  }
}

void check_mail(const Survey& survey, Findings& findings) {
  const Probe* probe = survey.answer(survey.zone(), dns::Type::mx);
  if (probe == nullptr || probe->kind != Probe::Kind::records) return;
  std::vector<dns::Name> targets = probe->targets();
  std::erase(targets, dns::Name());  // A null MX says that there is no mail (RFC 7505).
  targets.resize(std::min(targets.size(), limits::mail_servers));
  for (const dns::Name& target : targets) {
    const Host host = survey.host(target);
    const std::string subject = "The MX record's target " + target.to_string();
    check_host(host, issue::mx_unresolvable, subject, findings);
    if (host.state == Host::State::found && host.is_alias()) {
      findings.add(issue::mx_is_alias, Severity::notice,
                   subject + " is an alias of " + host.target.to_string());
    }
  }
}

/// A zone need not have the name.
void check_www(const Survey& survey, Findings& findings) {
  const std::optional<dns::Name> name = survey.child("www");
  if (!name) return;
  const Probe* own = survey.answer(*name, dns::Type::a);
  if (own != nullptr && own->dname) return;  // That makes an alias of every name.
  const Host host = survey.host(*name);
  const bool is_absent = host.state == Host::State::no_name || host.state == Host::State::no_address;
  if (host.is_alias() || !is_absent) check_host(host, issue::www_unresolvable, name->to_string(), findings);
}

}  // namespace

void check_data(const Survey& survey, Findings& findings) {
  check_apex(survey, findings);
  check_mail(survey, findings);
  check_www(survey, findings);
}

}  // namespace rootwalk::audit
