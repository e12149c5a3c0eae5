#include "grade/grade.h"

#include <fcntl.h>

#include <cstdio>

#include "grade/class_run.h"
#include "grade/report.h"
#include "grade/system.h"

namespace rootwalk::grade {
namespace {

constexpr std::string_view how_to_isolate =
    "Submissions run only in namespaces of their own. Run this with sudo, or let users make namespaces: "
    "'sysctl kernel.apparmor_restrict_unprivileged_userns=0' on Ubuntu, 'sysctl "
    "kernel.unprivileged_userns_clone=1' on Debian, "
    "and --privileged for a container";

Descriptor standard_output() { return Descriptor(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)); }

/// Opened first, so that a wrong path costs no grading, and emptied last, so that a run that fails loses
/// nothing.
Descriptor open_csv(const std::filesystem::path& path) {
  if (path.empty()) return Descriptor();
  Descriptor file = path == "-" ? standard_output()
                                : Descriptor(::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  require(static_cast<bool>(file), "write " + path.string());
  return file;
}

std::vector<Marks> grade_with_progress(const Options& options) {
  try {
    return grade_class(options, [](const std::string& line) { std::fputs((line + "\n").c_str(), stderr); });
  } catch (const SystemError& error) {
    throw SystemError(fmt::format("{}. {}", error.what(), how_to_isolate));
  }
}

bool do_all_pass(const Options& options) {
  const Descriptor csv = open_csv(options.csv);
  const std::vector<Marks> all = grade_with_progress(options);
  if (options.csv != "-") {
    require(standard_output().write_all(options.json ? to_json(all) : to_text(all)),
            "write to standard output");
    // It fails on a pipe, which has nothing to empty.
    [[maybe_unused]] const int result = ::ftruncate(csv.get(), 0);
  }
  require(!csv || csv.write_all(to_csv(all)), "write " + options.csv.string());
  return std::ranges::all_of(all, &Marks::is_full);
}

}  // namespace

int grade_main(int argc, char** argv) {
  try {
    const std::optional<Options> options = Options::from_arguments({argv + 1, argv + argc});
    if (options) return do_all_pass(*options) ? 0 : 1;
    print_error("this program is a part of 'rootwalk grade'; run that");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return 2;
}

}  // namespace rootwalk::grade
