#include "app/option_checks.h"
#include "app/single_look_up.h"
#include "cli/command.h"
#include "cli/report_output.h"
#include "cli/values.h"
#include "dns/typed_name.h"
#include "sharif/rules.h"

namespace rootwalk::cli {
namespace {

struct ResolveOptions {
  std::string subject;
  std::optional<dns::Type> type;
  /// Of these it has only the resolver's.
  app::Options shared;
  OutputOptions output;
};

/// As a client would send it.
dns::Question request_of(const ResolveOptions& options) {
  const Result<dns::TypedName> typed = dns::read_typed_name(options.subject);
  if (!typed) throw app::UsageError(typed.error().message);
  if (!typed->note.empty()) complain("rootwalk", typed->note);
  if (options.shared.resolver.profile == app::Profile::standard) {
    return {typed->name, options.type.value_or(typed->default_type)};
  }

  if (typed->address && !typed->address->is_v4()) {
    throw app::UsageError("the Sharif rules reverse only IPv4 addresses: use --profile standard");
  }
  const auto goal = sharif::Goal::of_request(typed->name);
  if (options.type && options.type != goal.wanted_type()) {
    complain("rootwalk", "the Sharif rules ignore the type");
  }
  return {typed->name, dns::Type::any};
}

Exit resolve_once(const ResolveOptions& options) {
  const dns::Question request = request_of(options);
  for (const std::string& warning : app::check_scopes(options.shared)) complain("rootwalk", warning);
  const app::StartingPoints starts(app::make_resolver_config(options.shared.resolver));
  for (const std::string& warning : starts.warnings()) complain("rootwalk", warning);
  const auto setup = app::LookUpSetup::of(starts, options.shared.resolver.profile);
  trace::WalkReport report = setup.report_on(request);
  ReportOutput output(options.output, report);
  net::UvRuntime runtime(starts.outbound_rules());
  const std::string trace_file = runtime.run(
      app::look_up_afresh(runtime, setup, request, report, [&](const trace::Hop& hop) { output.hop(hop); }));
  output.finish(report);
  output.write_trace(trace_file);
  return report.answer.empty() ? Exit::failure : Exit::success;
}

}  // namespace

void add_resolve(CLI::App& program, Action& action) {
  auto options = std::make_shared<ResolveOptions>();
  CLI::App& command = *program.add_subcommand("resolve", "Look one name up, and show each hop");
  command.footer(
      "Exit status: 0 answered, 1 not, 2 usage.\n"
      "Examples:\n"
      "  rootwalk resolve shop.test MX --lab\n"
      "  rootwalk resolve 192.0.2.80 --lab --profile sharif --html walk.html\n");
  command.add_option("NAME", options->subject, "A name, a URL, or an address to look up in reverse")
      ->required();
  add_type(command, options->type, "The record type (default A, or PTR for an address)");
  add_report_options(command, options->output);
  add_path(command, "--trace-file", options->output.trace_file,
           "Also write the trace that a server would; - is standard output");
  add_rows(command, app::resolver_rows(options->shared), options->shared);
  on_chosen(command, action, [options] { return resolve_once(*options); });
}

}  // namespace rootwalk::cli
