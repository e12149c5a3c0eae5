#pragma once

#include <functional>

#include "grade/options.h"
#include "grade/verdict.h"

namespace rootwalk::grade {

/// Examines each folder in processes of its own, `jobs` at a time, and gives the marks in the folders' order.
/// `progress` gets lines that are safe to print. Throws SystemError.
std::vector<Marks> grade_class(const Options& options,
                               const std::function<void(const std::string&)>& progress);

}  // namespace rootwalk::grade
