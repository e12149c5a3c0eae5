#pragma once

#include <filesystem>

#include "app/options.h"
#include "base/diagnostics.h"

namespace rootwalk::cli {

/// Gives each option the value that the file has for it, unless it was given already. Throws with
/// `file:line: cause`, which CLI11's own reader cannot: a UsageError, unless only interfaces are missing.
void apply_config_file(app::Options& options, const std::filesystem::path& path);
/// The same for a file's text, with a complaint for each bad line. One that only names a missing interface
/// goes to `interfaces`.
void apply_config_text(app::Options& options, std::string_view text, const FileReport& report,
                       const FileReport& interfaces);

enum class ConfigKind { options, tp2, unclear };

/// By whether more lines are options of `serve`, or settings of a TP2 server.
ConfigKind kind_of_config(std::string_view text);

}  // namespace rootwalk::cli
