#include <fmt/format.h>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/process.h"
#include "cli/command.h"
#include "cli/companion.h"
#include "cli/values.h"
#include "grade/options.h"

namespace rootwalk::cli {
namespace {

Exit run_grader(const grade::Options& options) {
  if (options.json && options.csv == "-") {
    throw app::UsageError("--json and --csv - cannot share standard output");
  }
  for (const std::string& folder : options.folders) {
    if (::access(folder.c_str(), F_OK) != 0) {
      throw app::UsageError(fmt::format("{}: {}", folder, errno_text()));
    }
  }
  exec_companion("grade", options.to_arguments(),
                 "run ./grade.sh, which builds it and takes the same arguments");
}

}  // namespace

void add_grade(CLI::App& program, Action& action) {
  auto options = std::make_shared<grade::Options>();
  options->jobs = std::clamp<size_t>(usable_cores().size(), 1, 4);
  CLI::App& command =
      *program.add_subcommand("grade", "Run solutions of the Sharif assignment in isolation, and mark them");
  command.footer(
      "The isolation is not a virtual machine's: a submission shares the kernel and the processors, and can "
      "read /usr, /etc, /opt and what is installed on PATH.\n"
      "Exit status: 0 all cases pass, 1 some fail, 2 usage or no isolation.\n"
      "Examples:\n"
      "  rootwalk grade handed-in/* --csv marks.csv\n"
      "  rootwalk grade my-solution\n");
  command.add_option("DIR", options->folders, "Folders that each hold a dns.sh")->required();
  command.add_flag("--json", options->json, "Print JSON instead of text");
  add_path(command, "--csv", options->csv, "Also write a row for each submission; - is standard output");
  add_value(command, "--jobs", value::number(options->jobs, 1, 64),
            "Submissions at a time (default: one a core, at most 4)");
  add_value(command, "--build-time", value::seconds(options->build_time, 1s, 24h),
            "Seconds that a submission may work before it listens (default 300)");
  add_value(command, "--memory", value::size(options->memory), "The memory of one submission (default 4G)");
  on_chosen(command, action, [options] {
    if (options->memory < 1 << 20) throw app::UsageError("--memory takes a unit, as in 512M");
    return run_grader(*options);
  });
}

}  // namespace rootwalk::cli
