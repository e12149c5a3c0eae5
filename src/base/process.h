#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace rootwalk {

/// Empty if the variable is not set.
std::string environment(const char* name);

/// Where the running program is, with links followed.
std::filesystem::path program_folder();

/// A file that is built beside the programs, and installed in `libexec`. Empty if it is in neither place.
std::optional<std::filesystem::path> find_companion(const std::string& file);

/// The numbers of the cores that this process may run on. Empty, with errno set, if the system does not say.
std::vector<size_t> usable_cores();

/// How many files this process may have open.
size_t open_file_limit();
/// As far as this user may, since each query in flight holds a socket.
void raise_open_file_limit();

/// Has all threads allocate from one heap. With one each, what one thread frees is of no use to another, so
/// a cache that one has filled and another turns over takes its size twice. Call it before any thread starts.
void use_one_heap();
/// Hands the heap's free pages back to the system.
void trim_heap();

/// A list for `exec`, which points into `words`.
std::vector<char*> pointers_to(std::vector<std::string>& words);

}  // namespace rootwalk
