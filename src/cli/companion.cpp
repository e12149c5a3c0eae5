#include "cli/companion.h"

#include <fmt/format.h>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/process.h"

namespace rootwalk::cli {

void exec_companion(const std::string& command, std::vector<std::string> arguments,
                    const std::string& remedy) {
  if (const auto program = find_companion("rootwalk-" + command)) {
    arguments.insert(arguments.begin(), *program);
    ::execv(program->c_str(), pointers_to(arguments).data());
    throw app::UsageError(fmt::format("cannot run {}: {}", arguments.front(), errno_text()));
  }
  throw app::UsageError(
      fmt::format("{} is not built yet, since dns.sh leaves it out to start sooner: {}", command, remedy));
}

}  // namespace rootwalk::cli
