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

/// "; did you mean NAME?" for the command's nearest option, with `dashes` before it. May be empty.
std::string suggest_option(const CLI::App& command, std::string_view name, std::string_view dashes);

}  // namespace rootwalk::cli
