#pragma once

#include <filesystem>
#include <vector>

#include "base/result.h"

namespace rootwalk::grade {

/// Whom a submission runs as, if root grades it.
constexpr unsigned nobody = 65534;

/// Replaces the file system with one in memory, which has the system's programs to read, and a copy of
/// `folder` at the same path. For the first process after `enter_namespaces`. The error is the folder's
/// fault; any other is thrown as a SystemError.
Result<Done> enter_private_root(const std::filesystem::path& folder);

/// What a submission gets of our environment, as NAME=VALUE.
std::vector<std::string> private_environment();

}  // namespace rootwalk::grade
