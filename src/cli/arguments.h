#pragma once

#include <CLI/CLI.hpp>

/// What people type, turned into what CLI11 parses.
namespace rootwalk::cli {

/// Takes `help` as a word, other spellings of options, and `yes` or `off` behind a flag. Throws UsageError,
/// with the nearest right word, for an unknown command or option, which CLI11 might take for a value.
std::vector<std::string> normalise_arguments(const CLI::App& program,
                                             const std::vector<std::string>& arguments);

/// An option's name, without its dashes, as it is defined.
std::string usual_spelling(std::string name);

}  // namespace rootwalk::cli
