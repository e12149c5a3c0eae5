#include <fmt/format.h>

#include <set>

#include "app/options.h"
#include "cli/command.h"
#include "cli/report_output.h"
#include "cli/values.h"
#include "sharif/audit.h"
#include "trace/epilogue.h"
#include "trace/json_view.h"
#include "trace/reader.h"
#include "trace/typed_look_up.h"

namespace rootwalk::cli {
namespace {

namespace fs = std::filesystem;

struct TraceOptions {
  std::vector<std::string> files;
  std::optional<IpAddress> root;
  OutputOptions output;
};

trace::WalkReport report_on(std::vector<trace::Hop> hops, const trace::Document& document,
                            const std::string& file) {
  if (document.epilogue.empty()) return sharif::audit(std::move(hops)).report;
  const Result<trace::Epilogue> epilogue = trace::Epilogue::parse(document.epilogue);
  if (!epilogue) throw app::UsageError(file + ": " + epilogue.error().message);
  trace::WalkReport report{.hops = std::move(hops)};
  if (!report.hops.empty()) trace::retell_typed_look_up(report);
  epilogue->retell(report);
  return report;
}

Exit show_trace(const TraceOptions& options) {
  const std::string& file = options.files.front();
  std::error_code ignored;
  if (fs::equivalent(file, options.output.html, ignored)) {
    throw app::UsageError("--html would overwrite the trace");
  }
  const auto document = trace::scan_file(file);
  if (!document) throw app::UsageError(file + ": " + document.error().message);
  trace::ReadWalk read = trace::read_walk(*document);
  const trace::WalkReport report = report_on(std::move(read.walk.hops), *document, file);

  ReportOutput output(options.output, report);
  for (const trace::Hop& hop : report.hops) output.hop(hop);
  output.finish(report);
  if (!read.faults.empty()) {
    complain("rootwalk", file + " departs from the format; 'rootwalk trace check' says where");
  }
  return Exit::success;
}

trace::CheckReport check_file(const std::string& file, const std::optional<IpAddress>& root) {
  const auto document = trace::scan_file(file);
  if (!document) return {file, file + ": " + document.error().message};
  trace::ReadWalk read = trace::read_walk(*document);
  sharif::Audit audit = sharif::audit(std::move(read.walk.hops), root);
  if (!document->epilogue.empty() && document->blocks.empty()) {
    audit.notes = {{1, "this is a trace of the standard profile, which asked no server"}};
  }
  audit.notes.insert(audit.notes.end(), read.notes.begin(), read.notes.end());
  return {file, "", std::move(read.faults), std::move(audit.faults), std::move(audit.notes)};
}

/// Shorter names first, so that ids come in order.
using TraceNames = std::set<std::pair<size_t, std::string>>;

/// `<id>.txt`, and any other text file that reads as a trace.
Result<TraceNames> traces_in(const fs::path& folder) {
  TraceNames names;
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (std::error_code ignored; !name.ends_with(".txt") || !entry.is_regular_file(ignored)) continue;
    const auto reads_as_trace = [&] {
      const auto document = trace::scan_file(entry.path());
      return document && !document->blocks.empty();
    };
    if (parse_number<size_t>(entry.path().stem().string()) || reads_as_trace()) {
      names.emplace(name.size(), name);
    }
  }
  if (error) return Error{folder.string() + ": " + error.message()};
  return names;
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

/// Links to folders are not followed.
std::set<fs::path> folders_in(const fs::path& folder) {
  std::set<fs::path> below;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.is_directory(ignored) && !entry.is_symlink(ignored)) below.insert(entry.path());
  }
  return below;
}

/// The folders below it too.
std::vector<trace::CheckReport> check_folder(const fs::path& folder, const TraceOptions& options) {
  const auto names = traces_in(folder);
  if (!names) return {{folder, names.error().message}};
  std::vector<trace::CheckReport> reports;
  for (const auto& [length, name] : *names) reports.push_back(check_file(folder / name, options.root));
  for (const fs::path& each : folders_in(folder)) {
    std::ranges::move(check_folder(each, options), std::back_inserter(reports));
  }
  return reports;
}

/// A folder with no traces and no dns.sh of its own is taken for a class, where each student must have some.
std::vector<trace::CheckReport> check_given_folder(const fs::path& folder, const TraceOptions& options) {
  if (const auto own = traces_in(folder); !own || !own->empty()) return check_folder(folder, options);
  std::error_code ignored;
  const bool is_class = !fs::exists(folder / "dns.sh", ignored);
  std::vector<trace::CheckReport> reports;
  bool has_traces = false;
  for (const fs::path& student : folders_in(folder)) {
    std::vector<trace::CheckReport> found = check_folder(student, options);
    has_traces |= !found.empty();
    if (found.empty() && is_class && !student.filename().string().starts_with('.')) {
      found.push_back({.file = student, .rule_faults = {{0, "this folder holds no trace"}}});
    }
    std::ranges::move(found, std::back_inserter(reports));
  }
  if (!has_traces) reports.push_back({folder, folder.string() + ": this folder holds no trace"});
  return reports;
}

Exit check_traces(const TraceOptions& options) {
  std::vector<trace::CheckReport> reports;
  for (const std::string& path : options.files) {
    if (std::error_code ignored; fs::is_directory(path, ignored)) {
      std::ranges::move(check_given_folder(path, options), std::back_inserter(reports));
    } else {
      reports.push_back(check_file(path, options.root));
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

std::vector<trace::DiffReport> diff_paths(const fs::path& left, const fs::path& right) {
  std::error_code ignored;
  const bool is_left_folder = fs::is_directory(left, ignored);
  const bool is_right_folder = fs::is_directory(right, ignored);
  if (!is_left_folder || !is_right_folder) {
    return {diff_files(is_left_folder ? left / right.filename() : left,
                       is_right_folder ? right / left.filename() : right)};
  }
  TraceNames names;
  for (const fs::path& folder : {left, right}) {
    auto found = traces_in(folder);
    if (!found) throw app::UsageError(found.error().message);
    names.merge(*found);
  }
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
  check->add_option("PATH", options->files, "Trace files, or folders of them")->required();
  const auto read_root = [options](const std::string& text) {
    return (options->root = IpAddress::parse(text)).has_value();
  };
  add_value(*check, "--root", "The address that each walk must start at", "an IP address", read_root)
      ->type_name("IP");
  check->footer(
      "Exit status: 0 good, 1 a fault, 2 an unreadable file.\nExamples:\n  rootwalk trace check 1.txt 2.txt\n"
      "  rootwalk trace check handed-in/ --root 127.53.0.1\n");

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
