#include "cli/companion.h"

#include <fmt/format.h>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/process.h"

namespace rootwalk::cli {

void exec_companion(const std::string& command, std::vector<std::string> arguments,
                    const std::string& remedy) {
  for (const char* folder : {".", "../libexec/rootwalk"}) {
    const std::filesystem::path program = program_folder() / folder / ("rootwalk-" + command);
    if (std::error_code ignored; !std::filesystem::exists(program, ignored)) continue;
    arguments.insert(arguments.begin(), program.lexically_normal());
    ::execv(program.c_str(), pointers_to(arguments).data());
    throw app::UsageError(fmt::format("cannot run {}: {}", arguments.front(), errno_text()));
  }
  throw app::UsageError(
      fmt::format("{} is not built yet, since dns.sh leaves it out to start sooner: {}", command, remedy));
}

}  // namespace rootwalk::cli
