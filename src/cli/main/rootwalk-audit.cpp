// rootwalk with the audit in it. `rootwalk audit` hands over to this program, which dns.sh does not build.

#include "app/option_checks.h"
#include "app/starting_points.h"
#include "audit/views.h"
#include "base/process.h"
#include "cli/audit.h"
#include "cli/command.h"
#include "cli/programs.h"
#include "cli/report_output.h"

namespace rootwalk::cli {
namespace {

Exit run_audit(const AuditArguments& arguments) {
  Result<audit::Plan> plan = audit::Plan::parse(arguments.zone, arguments.servers, arguments.ds_records);
  if (!plan) throw app::UsageError(plan.error().message);
  if (!arguments.note.empty()) complain("rootwalk", arguments.note);
  for (const std::string& warning : app::check_scopes(arguments.shared)) complain("rootwalk", warning);
  const app::StartingPoints starts(app::make_resolver_config(arguments.shared.resolver));
  for (const std::string& warning : starts.warnings()) complain("rootwalk", warning);

  raise_open_file_limit();
  const Settings settings = starts.settings_for(app::Profile::standard);
  net::UvRuntime runtime(starts.outbound_rules());
  const audit::Report report =
      runtime.run(audit::audit_zone(runtime, settings, starts.anchors(), std::move(*plan)));
  if (arguments.html != "-") print(arguments.json ? to_json(report) : to_text(report, wants_colour()));
  if (!arguments.html.empty()) write_output(arguments.html, to_html(report));
  return report.has_faults() ? Exit::failure : Exit::success;
}

}  // namespace
}  // namespace rootwalk::cli

int main(int argc, char** argv) { return rootwalk::cli::rootwalk_main(argc, argv, rootwalk::cli::run_audit); }
