#pragma once

#include "grade/options.h"
#include "grade/verdict.h"

namespace rootwalk::grade {

/// Runs one submission through all cases. For the first process after `enter_namespaces`, which can do
/// nothing else afterwards. Throws SystemError.
Marks examine(const std::string& path, const Options& options);

/// For a submission that could not be tried.
Marks no_marks(const std::string& path, std::string_view why);

}  // namespace rootwalk::grade
