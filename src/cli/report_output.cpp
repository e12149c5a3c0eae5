#include "cli/report_output.h"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

#include "app/options.h"
#include "base/descriptor.h"
#include "cli/command.h"
#include "cli/values.h"
#include "trace/html_view.h"
#include "trace/json_view.h"

namespace rootwalk::cli {
namespace {

std::string_view environment(const char* name) {
  const char* value = secure_getenv(name);
  return value != nullptr ? value : "";
}

bool wants_colour() {
  return isatty(STDOUT_FILENO) != 0 && environment("NO_COLOR").empty() && environment("TERM") != "dumb";
}

}  // namespace

void add_report_options(CLI::App& command, OutputOptions& options) {
  command.add_flag("--json", options.json, "Print JSON instead of text");
  add_path(command, "--html", options.html, "Also write a page with a diagram of the walk");
}

ReportOutput::ReportOutput(OutputOptions options, const trace::WalkReport& report)
    : options_(std::move(options)), view_(wants_colour()) {
  if (!options_.json) print(view_.opening(report));
}

void ReportOutput::hop(const trace::Hop& hop) {
  if (!options_.json) print(view_.hop(hop));
}

void ReportOutput::finish(const trace::WalkReport& report) {
  print(options_.json ? trace::to_json(report) : view_.ending(report));
  if (options_.html.empty()) return;
  std::ofstream page(options_.html, std::ios::binary);
  page << trace::to_html(report) << std::flush;
  if (!page) {
    throw app::UsageError(fmt::format("cannot write {}: {}", options_.html.string(), errno_text()));
  }
}

}  // namespace rootwalk::cli
