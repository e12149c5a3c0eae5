#include "trace/json_view.h"

#include <nlohmann/json.hpp>

#include "audit/views.h"
#include "base/text.h"

namespace rootwalk::audit {
namespace {

using trace::Json;

Json row_json(const Row& row) {
  Json checks;
  for (size_t check = 0; check < check_names.size(); ++check) {
    checks[to_lower(check_names.at(check))] = to_string(row.marks.at(check));
  }
  return {{"name", row.name},
          {"address", trace::text_or_null(row.address)},
          {"serial", row.serial ? Json(*row.serial) : Json()},
          {"rtt_ms", row.rtt ? Json(in_milliseconds(*row.rtt)) : Json()},
          {"checks", checks}};
}

}  // namespace

std::string to_json(const Report& report) {
  Json findings = Json::array();
  for (const Finding& finding : report.findings) {
    findings.push_back({{"id", finding.issue.id},
                        {"severity", to_string(finding.severity)},
                        {"servers", finding.servers},
                        {"text", finding.text()},
                        {"remedy", finding.remedy()},
                        {"by", to_string(finding.issue.actor)}});
  }
  Json servers = Json::array();
  for (const Row& row : report.rows) servers.push_back(row_json(row));
  return trace::dump({{"zone", report.zone.to_string()},
                      {"parent", report.parent ? Json(report.parent->to_string()) : Json()},
                      {"findings", findings},
                      {"servers", servers},
                      {"dnssec", report.trust ? trace::json_of(*report.trust) : Json()}});
}

}  // namespace rootwalk::audit
