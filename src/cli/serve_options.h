#pragma once

#include <CLI/CLI.hpp>

#include "app/options.h"

namespace rootwalk::cli {

/// Every option of `serve` that an options file can also give.
void add_serve_options(CLI::App& command, app::Options& options);

}  // namespace rootwalk::cli
