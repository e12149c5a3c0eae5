#pragma once

#include <CLI/CLI.hpp>

#include "app/option_table.h"
#include "dns/record.h"

/// Gives CLI11 the options whose values have types of ours.
namespace rootwalk::cli {

namespace value = app::value;

/// A name without dashes is that of a positional argument.
CLI::Option* add_value(CLI::App& command, const std::string& name, const app::OptionValue& value,
                       const std::string& help);
/// `read` returns false for a value that is not `expected`.
CLI::Option* add_value(CLI::App& command, const std::string& name, const std::string& help,
                       const std::string& expected, std::function<Result<bool>(const std::string&)> read);
CLI::Option* add_path(CLI::App& command, const std::string& name, std::filesystem::path& target,
                      const std::string& help);
/// A positional TYPE.
CLI::Option* add_type(CLI::App& command, std::optional<dns::Type>& target, const std::string& help);

/// The rows must be those of `options`.
void add_rows(CLI::App& command, const std::vector<app::OptionRow>& rows, app::Options& options);

}  // namespace rootwalk::cli
