#include "cli/report_output.h"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/process.h"
#include "cli/command.h"
#include "cli/values.h"
#include "trace/html_view.h"
#include "trace/json_view.h"

namespace rootwalk::cli {
namespace {

/// Whether anything but the text takes standard output.
bool is_output_taken(const OutputOptions& options) {
  const int takers =
      (options.json ? 1 : 0) + (options.html == "-" ? 1 : 0) + (options.trace_file == "-" ? 1 : 0);
  if (takers > 1) {
    throw app::UsageError("standard output can take only one of --json, '--html -' and '--trace-file -'");
  }
  if (!options.html.empty() && options.html.lexically_normal() == options.trace_file.lexically_normal()) {
    throw app::UsageError("--html and --trace-file name the same file");
  }
  return takers > 0;
}

}  // namespace

void write_output(const std::filesystem::path& path, std::string_view text) {
  if (path == "-") return print(text);
  std::ofstream file(path, std::ios::binary);
  file << text << std::flush;
  if (!file) throw app::UsageError(fmt::format("cannot write {}: {}", path.string(), errno_text()));
}

bool wants_colour() {
  return isatty(STDOUT_FILENO) != 0 && environment("NO_COLOR").empty() && environment("TERM") != "dumb";
}

void add_report_options(CLI::App& command, OutputOptions& options) {
  command.add_flag("--json", options.json, "Print JSON instead of text");
  add_path(command, "--html", options.html,
           "Also write a page with a diagram of the walk; - is standard output");
}

ReportOutput::ReportOutput(OutputOptions options, const trace::WalkReport& report)
    : options_(std::move(options)), prints_text_(!is_output_taken(options_)), view_(wants_colour()) {
  if (prints_text_) print(view_.opening(report));
}

void ReportOutput::hop(const trace::Hop& hop) {
  if (prints_text_) print(view_.hop(hop));
}

void ReportOutput::finish(const trace::WalkReport& report) {
  if (prints_text_) print(view_.ending(report));
  if (options_.json) print(trace::to_json(report));
  if (!options_.html.empty()) write_output(options_.html, trace::to_html(report));
}

void ReportOutput::write_trace(std::string_view text) const {
  if (!options_.trace_file.empty()) write_output(options_.trace_file, text);
}

}  // namespace rootwalk::cli
