#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rootwalk {

/// Empty if the variable is not set.
std::string environment(const char* name);

/// Where the running program is, with links followed.
std::filesystem::path program_folder();

/// The numbers of the cores that this process may run on. Empty, with errno set, if the system does not say.
std::vector<size_t> usable_cores();

/// A list for `exec`, which points into `words`.
std::vector<char*> pointers_to(std::vector<std::string>& words);

}  // namespace rootwalk
