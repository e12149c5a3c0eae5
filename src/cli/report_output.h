#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>

#include "trace/terminal_view.h"

namespace rootwalk::cli {

struct OutputOptions {
  bool json = false;
  /// For both, `-` is standard output.
  std::filesystem::path html;
  std::filesystem::path trace_file;
};

/// To a file, or for `-` to standard output.
void write_output(const std::filesystem::path& path, std::string_view text);
/// Whether standard output is a terminal that takes it.
bool wants_colour();

void add_report_options(CLI::App& command, OutputOptions& options);

/// Sends a report where the options say: text as it unfolds or JSON at its end, and perhaps a page
/// and a trace file.
class ReportOutput {
 public:
  ReportOutput(OutputOptions options, const trace::WalkReport& report);

  void hop(const trace::Hop& hop);
  void finish(const trace::WalkReport& report);
  void write_trace(std::string_view text) const;

 private:
  OutputOptions options_;
  bool prints_text_;
  trace::TerminalView view_;
};

}  // namespace rootwalk::cli
