#pragma once

#include "grade/verdict.h"

/// The marks of a class, which has at least one submission.
namespace rootwalk::grade {

/// Each failure, and then a table.
std::string to_text(const std::vector<Marks>& all);
/// A row for each submission, and a column for each case.
std::string to_csv(const std::vector<Marks>& all);
std::string to_json(const std::vector<Marks>& all);

}  // namespace rootwalk::grade
