#include "cli/story_output.h"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

#include "base/descriptor.h"
#include "cli/command.h"
#include "cli/values.h"
#include "server/options.h"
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

void add_story_options(CLI::App& command, OutputOptions& options) {
  command.add_flag("--json", options.json, "Print JSON instead of text");
  add_path(command, "--html", options.html, "Also write a page with a diagram of the walk");
}

StoryOutput::StoryOutput(OutputOptions options, const trace::Story& story)
    : options_(std::move(options)), view_(wants_colour()) {
  if (!options_.json) print(view_.opening(story));
}

void StoryOutput::hop(const trace::Hop& hop) {
  if (!options_.json) print(view_.hop(hop));
}

void StoryOutput::finish(const trace::Story& story) {
  print(options_.json ? trace::to_json(story) : view_.ending(story));
  if (options_.html.empty()) return;
  std::ofstream page(options_.html, std::ios::binary);
  page << trace::to_html(story) << std::flush;
  if (!page) {
    throw server::UsageError(fmt::format("cannot write {}: {}", options_.html.string(), errno_text()));
  }
}

}  // namespace rootwalk::cli
