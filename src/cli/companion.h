#pragma once

#include <string>
#include <vector>

namespace rootwalk::cli {

/// Replaces this process with `rootwalk-COMMAND`, a program that dns.sh leaves out to start sooner. `remedy`
/// tells a user how to get it. Throws UsageError if it is missing.
[[noreturn]] void exec_companion(const std::string& command, std::vector<std::string> arguments,
                                 const std::string& remedy);

}  // namespace rootwalk::cli
