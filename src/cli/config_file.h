#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>

namespace rootwalk::cli {

/// Gives each option of a parsed command the value that the file has for it, unless the command line
/// gave one. Throws UsageError with `file:line: cause`, which CLI11's own reader cannot.
void apply_config_file(CLI::App& command, const std::filesystem::path& path);

}  // namespace rootwalk::cli
