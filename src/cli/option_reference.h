#pragma once

#include <string>

namespace rootwalk::cli {

/// The text of docs/options.md.
std::string option_reference();

}  // namespace rootwalk::cli
