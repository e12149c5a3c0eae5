#include "cli/config_file.h"

#include <algorithm>

#include "app/options.h"
#include "app/options_file.h"
#include "base/text.h"
#include "base/text_file.h"

namespace rootwalk::cli {
namespace {

Result<Done> apply_values(CLI::Option& option, std::vector<std::string> values) {
  const bool is_flag = option.get_expected_max() == 0;
  if (values.empty() && !is_flag) return Error{option.get_name() + " needs a value"};
  if (values.empty()) values.emplace_back("true");
  for (const std::string& value : values) {
    try {
      option.clear();
      option.add_result(value)->run_callback();
    } catch (const std::exception& error) {
      return Error{is_flag ? option.get_name() + ": " + quote(value) + " is not true or false"
                           : error.what()};
    }
  }
  return Done{};
}

}  // namespace

void apply_config_file(CLI::App& command, const std::filesystem::path& path) {
  const auto text = read_text_file(path);
  if (!text) throw app::UsageError(path.string() + ": " + text.error().message);
  const std::vector<CLI::Option*> given =
      command.get_options([](const CLI::Option* option) { return option->count() > 0; });

  Diagnostics diagnostics;
  const FileReport report{diagnostics, path};
  for (const auto& [line, name, values] : app::parse_options_file(*text, report)) {
    CLI::Option* option =
        name != "config" && name != "help" ? command.get_option_no_throw("--" + name) : nullptr;
    if (option == nullptr) {
      report.error(line, "unknown option " + quote(name));
    } else if (std::ranges::count(given, option) == 0) {
      if (const auto applied = apply_values(*option, values); !applied) {
        report.error(line, applied.error().message);
      }
    }
  }
  if (diagnostics.error_count() > 0) throw app::UsageError(diagnostics.summary());
}

}  // namespace rootwalk::cli
