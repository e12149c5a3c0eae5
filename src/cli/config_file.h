#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>

#include "base/diagnostics.h"

namespace rootwalk::cli {

/// Gives each option of a parsed command the value that the file has for it, unless the command line
/// gave one. Throws UsageError with `file:line: cause`, which CLI11's own reader cannot.
void apply_config_file(CLI::App& command, const std::filesystem::path& path);
/// The same for a file's text, with a complaint for each bad line. Gives how many of those only name a
/// missing interface.
size_t apply_config_text(CLI::App& command, std::string_view text, const FileReport& report);

enum class ConfigKind { options, tp2, unclear };

/// By whether more lines are options of the command, or settings of a TP2 server.
ConfigKind kind_of_config(const CLI::App& command, std::string_view text);

}  // namespace rootwalk::cli
