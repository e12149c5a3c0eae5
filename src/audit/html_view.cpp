#include <fmt/format.h>

#include <algorithm>

#include "audit/views.h"
#include "trace/html_parts.h"

namespace rootwalk::audit {
namespace {

using trace::html;

/// On a narrow screen each server becomes a card, whose cells carry their own titles.
constexpr std::string_view audit_style = R"css(
.ok { color: var(--good); } .warning { color: var(--warn); } .error { color: var(--bad); }
.notice { color: var(--ask); } .untested { color: var(--soft); }
.summary { font-size: 1.1rem; font-weight: 600; }
.grid th, .grid td { padding: .35rem .5rem; border-bottom: 1px solid var(--line); }
.grid td.name, .grid td.address { white-space: normal; overflow-wrap: anywhere; }
.grid .warning, .grid .error { font-weight: 700; }
.grid a { color: inherit; }
.finding { margin: .6rem 0; padding: .4rem .8rem; border-left: 4px solid; border-radius: 0 6px 6px 0;
           background: var(--card); }
.finding:target { outline: 2px solid; }
.finding h3 { margin: 0; font-size: 1rem; }
.finding p, .finding code { color: var(--ink); }
@media (max-width: 44rem) {
  .grid thead { display: none; }
  .grid tr { justify-content: space-between; gap: .2rem .3rem;
             margin: .5rem 0; padding: .4rem; border: 1px solid var(--line); border-radius: 6px; }
  .grid td { padding: 0; border: 0; }
  .grid td.name, .grid td.address, .grid td.fact { width: 100%; }
  .grid td.name { font-weight: 700; }
  .grid td[data-title]::before { content: attr(data-title); display: block; font: .7rem system-ui, sans-serif;
                                 color: var(--soft); }
  .grid td.fact::before { display: inline; margin-right: .4rem; }
}
)css";

std::string_view class_of(Mark mark) { return mark == Mark::not_tested ? "untested" : to_string(mark); }

/// A mark links to the finding behind it.
std::string cell_html(const Report& report, const Row& row, size_t check) {
  const auto found = std::ranges::find_if(report.findings, [&](const Finding& finding) {
    return finding.issue.check == static_cast<Check>(check) && row.is_marked_by(finding);
  });
  const Mark mark = row.marks.at(check);
  const std::string content =
      found == report.findings.end()
          ? std::string(cell_of(mark))
          : fmt::format(R"(<a href="#finding{}">{}</a>)", found - report.findings.begin() + 1, cell_of(mark));
  return fmt::format(R"(<td class="{}" data-title="{}" title="{}">{}</td>)", class_of(mark),
                     check_names.at(check), to_string(mark), content);
}

std::string grid_html(const Report& report) {
  std::string table =
      R"(<h2>Servers</h2><table class="grid"><thead><tr><th>Server</th><th>Address</th><th>Serial</th>)";
  for (const std::string_view name : check_names) table += fmt::format("<th>{}</th>", name);
  table += "</tr></thead><tbody>\n";
  for (const Row& row : report.rows) {
    table += fmt::format(
        R"(<tr><td class="name">{}</td><td class="address">{}</td><td class="fact" data-title="Serial">{}</td>)",
        html(row.name), html(row.address.empty() ? "no address" : row.address),
        row.serial ? std::to_string(*row.serial) : "-");
    for (size_t check = 0; check < check_names.size(); ++check) table += cell_html(report, row, check);
    table += "</tr>\n";
  }
  return table + "</tbody></table>\n<p class=\"soft\">A dash means not tested.</p>\n";
}

std::string findings_html(const std::vector<Finding>& findings) {
  std::string text = "<h2>Findings</h2>\n";
  size_t number = 0;
  for (const Finding& finding : findings) {
    text += fmt::format(R"(<section class="finding {0}" id="finding{1}"><h3>{0}: <code>{2}</code></h3>)",
                        to_string(finding.severity), ++number, finding.issue.id);
    for (const std::string& sentence : finding.evidence) text += fmt::format("<p>{}</p>", html(sentence));
    text += fmt::format("<p><b>Remedy:</b> {}</p></section>\n", html(finding.remedy()));
  }
  return text;
}

}  // namespace

std::string to_html(const Report& report) {
  std::string page = trace::page_opening("Audit of " + report.zone.to_string(), audit_style);
  const Mark worst = report.has_faults() ? mark_of(report.findings.front().severity) : Mark::ok;
  page += fmt::format("<p class=\"summary {}\">{}</p>\n", class_of(worst), report.summary());
  for (const std::string& remark : report.remarks) {
    page += fmt::format("<p class=\"soft\">{}</p>\n", html(remark));
  }
  if (!report.rows.empty()) page += grid_html(report);
  if (!report.findings.empty()) page += findings_html(report.findings);
  if (report.trust) page += trace::chain_diagram(*report.trust);
  return page.append(trace::page_ending);
}

}  // namespace rootwalk::audit
