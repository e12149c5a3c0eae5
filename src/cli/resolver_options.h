#pragma once

#include <CLI/CLI.hpp>

#include "app/options.h"

namespace rootwalk::cli {

/// The options that say where and how names are looked up.
void add_resolver_options(CLI::App& command, app::ResolverOptions& options);

}  // namespace rootwalk::cli
