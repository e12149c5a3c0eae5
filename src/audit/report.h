#pragma once

#include "audit/findings.h"
#include "audit/plan.h"
#include "dnssec/anchors.h"
#include "model/settings.h"
#include "trace/trust_report.h"

namespace rootwalk::audit {

/// How one server did in one check. The last three are the severities.
enum class Mark : uint8_t { not_tested, ok, notice, warning, error };

std::string_view to_string(Mark mark);
Mark mark_of(Severity severity);

/// One address of a name server, or a name that led to none.
struct Row {
  std::string name;
  /// Empty if there is none.
  std::string address;
  std::optional<uint32_t> serial;
  std::optional<Duration> rtt;
  std::array<Mark, check_names.size()> marks{};

  bool is_marked_by(const Finding& finding) const;
};

/// What the terminal, JSON and HTML views tell.
struct Report {
  dns::Name zone;
  std::optional<dns::Name> parent;
  /// Sentences on what was asked and assumed.
  std::vector<std::string> remarks;
  std::vector<Row> rows;
  std::optional<trace::TrustReport> trust;
  /// The gravest first.
  std::vector<Finding> findings;

  bool has_faults() const { return !findings.empty() && findings.front().severity > Severity::notice; }
  /// "1 error, 2 notices."
  std::string summary() const;
};

/// Surveys the zone and judges it. Without `anchors`, the parent's DS records are taken on trust.
Task<Report> audit_zone(Runtime& runtime, const Settings& settings, dnssec::SharedAnchors anchors, Plan plan);

}  // namespace rootwalk::audit
