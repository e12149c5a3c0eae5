#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>

#include "trace/terminal_view.h"

namespace rootwalk::cli {

struct OutputOptions {
  bool json = false;
  std::filesystem::path html;
};

void add_story_options(CLI::App& command, OutputOptions& options);

/// Sends a story where the options say: text as it unfolds or JSON at its end, and perhaps a page.
class StoryOutput {
 public:
  StoryOutput(OutputOptions options, const trace::Story& story);

  void hop(const trace::Hop& hop);
  void finish(const trace::Story& story);

 private:
  OutputOptions options_;
  trace::TerminalView view_;
};

}  // namespace rootwalk::cli
