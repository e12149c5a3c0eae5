#include "audit/report.h"

#include <fmt/format.h>

#include <algorithm>

#include "audit/checks.h"
#include "audit/dnssec_checks.h"
#include "audit/surveyor.h"
#include "base/text.h"

namespace rootwalk::audit {
namespace {

void mark_findings(Row& row, const std::vector<Finding>& findings) {
  for (const Finding& finding : findings) {
    if (!row.is_marked_by(finding)) continue;
    Mark& mark = row.marks.at(static_cast<size_t>(*finding.issue.check));
    mark = std::max(mark, mark_of(finding.severity));
  }
}

Row row_of(const Server& server, const Findings& findings) {
  Row row{server.names.front().to_string(), server.address.to_string(), std::nullopt, server.contact().rtt};
  if (const auto soa = server.soa()) row.serial = soa->serial;
  for (size_t check = 0; check < row.marks.size(); ++check) {
    if (findings.was_checked(static_cast<Check>(check), server)) row.marks.at(check) = Mark::ok;
  }
  return row;
}

std::vector<Row> grid_of(const Survey& survey, const Findings& findings, const std::vector<Finding>& all) {
  std::vector<Row> rows;
  std::vector<dns::Name> unreached = survey.server_names;
  for (const auto& [address, server] : survey.servers) {
    rows.push_back(row_of(server, findings));
    for (const dns::Name& name : server.names) std::erase(unreached, name);
  }
  for (const dns::Name& name : unreached) rows.push_back({name.to_string()});
  std::ranges::stable_sort(rows, {}, &Row::name);
  for (Row& row : rows) mark_findings(row, all);
  return rows;
}

std::vector<std::string> remarks_on(const Survey& survey) {
  std::vector<std::string> remarks;
  if (survey.parent && !survey.zone().is_root()) {
    const auto has_replied = [](const auto& entry) { return entry.second.probes.front().rtt.has_value(); };
    remarks.push_back(fmt::format("The parent, {}, replied at {} of its {}.", survey.parent->in_words(),
                                  std::ranges::count_if(survey.parent_servers, has_replied),
                                  counted(survey.parent_servers.size(), "address", "addresses")));
  }
  if (!survey.zone().is_root() && !survey.server_names.empty() && !survey.knows_glue()) {
    remarks.emplace_back(
        "Its servers have the zone too, which hides its own NS records and glue for the zone.");
  }
  std::vector<std::string> planned;
  if (!survey.plan.servers.empty()) planned.emplace_back("servers");
  if (survey.plan.ds) planned.emplace_back("DS records");
  if (!planned.empty()) {
    remarks.push_back(
        fmt::format("The zone is judged as if its parent already had the planned {}.", listed(planned)));
  }
  return remarks;
}

}  // namespace

std::string_view to_string(Mark mark) {
  constexpr std::array<std::string_view, 5> words{"not tested", "ok", "notice", "warning", "error"};
  return words.at(static_cast<size_t>(mark));
}

Mark mark_of(Severity severity) {
  return static_cast<Mark>(static_cast<int>(Mark::notice) + static_cast<int>(severity));
}

bool Row::is_marked_by(const Finding& finding) const {
  return finding.issue.check && std::ranges::count(finding.servers, address.empty() ? name : address) > 0;
}

std::string Report::summary() const {
  std::vector<std::string> counts;
  for (const Severity severity : {Severity::error, Severity::warning, Severity::notice}) {
    const auto count = std::ranges::count(findings, severity, &Finding::severity);
    if (count > 0) {
      counts.push_back(fmt::format("{} {}{}", count, to_string(severity), count == 1 ? "" : "s"));
    }
  }
  if (has_faults()) return join(counts, ", ") + ".";
  const bool has_tested = std::ranges::any_of(rows, [](const Row& row) { return row.rtt.has_value(); });
  const auto is_gap = [](const Finding& finding) { return finding.issue.id == issue::not_tested.id; };
  const std::string verdict =
      std::ranges::any_of(findings, is_gap) ? "No fault found in what was tested" : "No fault found";
  counts.insert(counts.begin(), has_tested ? verdict : "No server could be tested");
  return join(counts, "; ") + ".";
}

Task<Report> audit_zone(Runtime& runtime, const Settings& settings, dnssec::SharedAnchors anchors,
                        Plan plan) {
  Surveyor surveyor(runtime, settings, anchors, std::move(plan));
  const Survey survey = co_await surveyor.run();
  Findings findings;
  for (const auto check : {check_parent, check_servers, check_copies, check_delegation, check_data}) {
    check(survey, findings);
  }
  Report report{survey.zone(), std::nullopt, remarks_on(survey)};
  if (survey.parent && !survey.zone().is_root()) report.parent = *survey.parent;
  if (!survey.server_names.empty()) report.trust = check_dnssec(survey, runtime.wall_clock(), findings);
  report.findings = findings.all();
  report.rows = grid_of(survey, findings, report.findings);
  co_return report;
}

}  // namespace rootwalk::audit
