#pragma once

#include <CLI/CLI.hpp>

#include "server/options.h"

namespace rootwalk::cli {

/// The options that say where and how names are looked up.
void add_resolver_options(CLI::App& command, server::ResolverOptions& options);

}  // namespace rootwalk::cli
