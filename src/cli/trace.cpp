#include <fmt/format.h>

#include <set>

#include "app/options.h"
#include "cli/command.h"
#include "cli/report_output.h"
#include "cli/values.h"
#include "sharif/audit.h"
#include "trace/json_view.h"
#include "trace/reader.h"

namespace rootwalk::cli {
namespace {

namespace fs = std::filesystem;

struct TraceOptions {
  std::vector<std::string> files;
  OutputOptions output;
};

Exit show_trace(const TraceOptions& options) {
  const std::string& file = options.files.front();
  std::error_code ignored;
  if (fs::equivalent(file, options.output.html, ignored)) {
    throw app::UsageError("--html would overwrite the trace");
  }
  const auto document = trace::scan_file(file);
  if (!document) throw app::UsageError(file + ": " + document.error().message);
  trace::ReadWalk read = trace::read_walk(*document);
  const trace::WalkReport report = sharif::audit(std::move(read.walk.hops)).report;

  ReportOutput output(options.output, report);
  for (const trace::Hop& hop : report.hops) output.hop(hop);
  output.finish(report);
  if (!read.faults.empty()) {
    complain("rootwalk", file + " departs from the format; 'rootwalk trace check' says where");
  }
  return Exit::success;
}

trace::CheckReport check_file(const std::string& file) {
  const auto document = trace::scan_file(file);
  if (!document) return {file, document.error().message};
  trace::ReadWalk read = trace::read_walk(*document);
  return {file, "", std::move(read.faults), sharif::audit(std::move(read.walk.hops)).faults};
}

/// Prints the reports. An unreadable file outweighs a fault.
template <class Report>
Exit conclude(const std::vector<Report>& reports, bool as_json, bool (Report::*is_fine)() const) {
  Exit status = Exit::success;
  for (const Report& report : reports) {
    if (!(report.*is_fine)()) status = std::max(status, report.error.empty() ? Exit::failure : Exit::trouble);
    if (!report.error.empty()) complain("rootwalk", report.error);
    if (report.error.empty() && !as_json) print(report.to_text());
  }
  if (as_json) print(trace::to_json(reports));
  return status;
}

Exit check_traces(const TraceOptions& options) {
  std::vector<trace::CheckReport> reports;
  for (const std::string& file : options.files) {
    if (std::string& error = reports.emplace_back(check_file(file)).error; !error.empty()) {
      error.insert(0, file + ": ");
    }
  }
  return conclude(reports, options.output.json, &trace::CheckReport::is_ok);
}

trace::DiffReport diff_files(const fs::path& left, const fs::path& right) {
  const auto ours = trace::scan_file(left);
  const auto theirs = trace::scan_file(right);
  if (ours && theirs) return {left, right, "", trace::diff(*ours, *theirs)};
  return {left, right,
          fmt::format("{}: {}", (ours ? right : left).string(), (ours ? theirs : ours).error().message)};
}

/// `<id>.txt`, and any other text file that reads as a trace. Shorter names first, so ids come in order.
void list_traces(const fs::path& folder, std::set<std::pair<size_t, std::string>>& names) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (!name.ends_with(".txt") || !entry.is_regular_file()) continue;
    if (parse_number<uint16_t>(entry.path().stem().string()) || trace::scan_file(entry.path())) {
      names.emplace(name.size(), name);
    }
  }
  if (error) throw app::UsageError(folder.string() + ": " + error.message());
}

std::vector<trace::DiffReport> diff_paths(const fs::path& left, const fs::path& right) {
  std::error_code ignored;
  const bool is_left_folder = fs::is_directory(left, ignored);
  const bool is_right_folder = fs::is_directory(right, ignored);
  if (!is_left_folder || !is_right_folder) {
    return {diff_files(is_left_folder ? left / right.filename() : left,
                       is_right_folder ? right / left.filename() : right)};
  }
  std::set<std::pair<size_t, std::string>> names;
  list_traces(left, names);
  list_traces(right, names);
  if (names.empty()) throw app::UsageError("neither folder holds a trace");
  std::vector<trace::DiffReport> reports;
  for (const auto& [length, name] : names) {
    const auto if_there = [&](const fs::path& path) {
      return fs::exists(path, ignored) ? path.string() : "";
    };
    const trace::DiffReport pair{if_there(left / name), if_there(right / name)};
    reports.push_back(pair.left.empty() || pair.right.empty() ? pair : diff_files(pair.left, pair.right));
  }
  return reports;
}

Exit diff_traces(const TraceOptions& options) {
  return conclude(diff_paths(options.files.at(0), options.files.at(1)), options.output.json,
                  &trace::DiffReport::is_same);
}

}  // namespace

void add_trace(CLI::App& program, Action& action) {
  auto options = std::make_shared<TraceOptions>();
  CLI::App& command = *program.add_subcommand("trace", "Show, check or compare trace files");
  command.require_subcommand(1)->footer(
      "Examples:\n  rootwalk trace show 1.txt\n  rootwalk trace check --help\n");
  const auto add = [&](const std::string& name, const std::string& help, Exit (*run)(const TraceOptions&)) {
    CLI::App* added = command.add_subcommand(name, help);
    on_chosen(*added, action, [options, run] { return run(*options); });
    return added;
  };

  CLI::App* show = add("show", "Tell a trace hop by hop", show_trace);
  show->add_option("FILE", options->files, "A trace file")->required()->expected(1)->allow_extra_args(false);
  add_report_options(*show, options->output);
  show->footer(
      "Exit status: 0 shown, 2 unreadable.\nExamples:\n  rootwalk trace show 1.txt --html walk.html\n");

  CLI::App* check = add("check", "Check the format, and that the walk obeyed the Sharif rules", check_traces);
  check->add_option("FILE", options->files, "Trace files")->required();
  check->footer(
      "Exit status: 0 good, 1 a fault, 2 an unreadable file.\nExamples:\n  rootwalk trace check 1.txt "
      "2.txt\n");

  CLI::App* diff = add("diff", "Compare traces, but for ids, record order, ttl and rdlength", diff_traces);
  diff->add_option("PATH", options->files, "Two files, or two folders")
      ->required()
      ->expected(2)
      ->allow_extra_args(false);
  diff->footer(
      "Exit status: 0 same, 1 different, 2 trouble.\nExamples:\n  rootwalk trace diff expected/ "
      "handed-in/\n");
  for (CLI::App* reporting : {check, diff}) {
    reporting->add_flag("--json", options->output.json, "Print JSON instead of text");
  }
}

}  // namespace rootwalk::cli
