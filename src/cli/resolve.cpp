#include "app/single_look_up.h"
#include "cli/command.h"
#include "cli/report_output.h"
#include "cli/resolver_options.h"
#include "cli/values.h"
#include "dns/presentation.h"
#include "sharif/rules.h"

namespace rootwalk::cli {
namespace {

struct ResolveOptions {
  std::string subject;
  std::optional<dns::Type> type;
  app::ResolverOptions resolver;
  OutputOptions output;
};

/// As a client would send it.
dns::Question request_of(const ResolveOptions& options) {
  const auto name = dns::parse_name_or_address(options.subject);
  if (!name) throw app::UsageError(name.error().message);
  if (options.resolver.profile == app::Profile::standard) {
    return {*name, options.type.value_or(dns::default_type_for(options.subject))};
  }

  if (const auto address = IpAddress::parse(options.subject); address && !address->is_v4()) {
    throw app::UsageError("the Sharif rules reverse only IPv4 addresses: use --profile standard");
  }
  const auto goal = sharif::Goal::of_request(*name);
  if (options.type && options.type != goal.wanted_type()) {
    complain("rootwalk", "the Sharif rules ignore the type");
  }
  return {*name, dns::Type::any};
}

Exit resolve_once(const ResolveOptions& options) {
  const dns::Question request = request_of(options);
  const app::RootSetup root_setup(app::make_resolver_config(options.resolver));
  for (const std::string& warning : root_setup.warnings()) complain("rootwalk", warning);
  const auto setup = app::LookUpSetup::of(root_setup, options.resolver.profile);
  trace::WalkReport report = setup.report_on(request);
  ReportOutput output(options.output, report);
  net::UvRuntime runtime(root_setup.outbound_rules());
  const trace::Walk walk = runtime.run(
      app::look_up_afresh(runtime, setup, request, report, [&](const trace::Hop& hop) { output.hop(hop); }));
  output.finish(report);
  output.write_trace(walk);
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
  command.add_option("NAME", options->subject, "A name, or an address to look up in reverse")->required();
  add_type(command, options->type, "The record type (default A, or PTR for an address)");
  add_report_options(command, options->output);
  add_path(command, "--trace-file", options->output.trace_file,
           "Also write the trace that a server would; - is standard output");
  add_resolver_options(command, options->resolver);
  on_chosen(command, action, [options] { return resolve_once(*options); });
}

}  // namespace rootwalk::cli
