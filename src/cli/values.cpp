#include "cli/values.h"

#include "base/text_file.h"
#include "dns/presentation.h"

namespace rootwalk::cli {
namespace {

/// A shell does not split at a no-break space. Plain spaces are there because someone quoted them.
std::string without_pasted_blanks(const std::string& text) {
  const std::string_view trimmed = trim_blanks(text);
  return trimmed == trim(text) ? text : std::string(trimmed);
}

}  // namespace

CLI::Option* add_value(CLI::App& command, const std::string& name, const app::OptionValue& value,
                       const std::string& help) {
  const auto read_all = [name, value](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      const auto read = value.read(name, without_pasted_blanks(text));
      if (read) continue;
      if (read.error().is_missing_interface) throw std::runtime_error(read.error().message);
      throw CLI::ValidationError(read.error().message);
    }
    return true;
  };
  CLI::Option* option = command.add_option(name, read_all, value.repeats ? help + "; repeatable" : help);
  // The last one wins, so that a user's options can follow those of a script.
  option->multi_option_policy(value.repeats ? CLI::MultiOptionPolicy::TakeAll
                                            : CLI::MultiOptionPolicy::TakeLast);
  return value.is_flag() ? option->expected(0) : option->type_name(value.form);
}

CLI::Option* add_value(CLI::App& command, const std::string& name, const std::string& help,
                       const std::string& expected, std::function<Result<bool>(const std::string&)> read) {
  return add_value(command, name, {.form = name, .expected = expected, .store = std::move(read)}, help)
      ->type_name("");
}

CLI::Option* add_path(CLI::App& command, const std::string& name, std::filesystem::path& target,
                      const std::string& help) {
  return add_value(command, name, value::path(target), help);
}

CLI::Option* add_type(CLI::App& command, std::optional<dns::Type>& target, const std::string& help) {
  const auto read = [&target](const std::string& text) {
    return (target = dns::parse_type_to_look_up(text)).has_value();
  };
  return add_value(command, "TYPE", help, "a record type to look up", read);
}

void add_rows(CLI::App& command, const std::vector<app::OptionRow>& rows, app::Options& options) {
  for (const app::OptionRow& row : rows) {
    app::OptionValue noted = row.value;
    noted.store = [&options, name = row.name, store = row.value.store](const std::string& text) {
      options.given.insert(name);
      return store(text);
    };
    add_value(command, row.name, noted, std::string(row.help))->group(std::string(row.group));
  }
}

}  // namespace rootwalk::cli
