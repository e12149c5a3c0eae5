#include "cli/config_file.h"

#include <algorithm>

#include "app/options.h"
#include "app/options_file.h"
#include "base/text.h"
#include "base/text_file.h"
#include "cli/arguments.h"
#include "cli/values.h"
#include "tp2/files/config.h"

namespace rootwalk::cli {
namespace {

Result<Done> apply_values(CLI::Option& option, std::vector<std::string> values, size_t& missing_interfaces) {
  const bool is_flag = option.get_expected_max() == 0;
  if (values.empty() && !is_flag) return Error{option.get_name() + " needs a value"};
  if (values.empty()) values.emplace_back("true");
  for (const std::string& value : values) {
    try {
      option.clear();
      option.add_result(value)->run_callback();
    } catch (const MissingInterface& error) {
      ++missing_interfaces;
      return Error{error.what()};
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
  Diagnostics diagnostics;
  const size_t missing_interfaces = apply_config_text(command, *text, {diagnostics, path});
  if (diagnostics.error_count() == 0) return;
  if (diagnostics.error_count() == missing_interfaces) throw MissingInterface(diagnostics.summary());
  const bool is_for_tp2 = kind_of_config(command, *text) == ConfigKind::tp2;
  throw app::UsageError(is_for_tp2 ? path.string() + " is a TP2 configuration: pass it as --tp2-config"
                                   : diagnostics.summary());
}

size_t apply_config_text(CLI::App& command, std::string_view text, const FileReport& report) {
  size_t missing_interfaces = 0;
  const std::vector<CLI::Option*> given =
      command.get_options([](const CLI::Option* option) { return option->count() > 0; });
  for (const auto& [line, name, values] : app::parse_options_file(text, report)) {
    if (name == "config" || name == "help") {
      report.error(line, name + " belongs on the command line");
    } else if (CLI::Option* option = command.get_option_no_throw("--" + usual_spelling(name));
               option == nullptr) {
      report.error(line, "unknown option " + quote(name) + suggest_option(command, name, ""));
    } else if (std::ranges::count(given, option) == 0) {
      if (const auto applied = apply_values(*option, values, missing_interfaces); !applied) {
        report.error(line, applied.error().message);
      }
    }
  }
  return missing_interfaces;
}

ConfigKind kind_of_config(const CLI::App& command, std::string_view text) {
  Diagnostics ignored;
  LineScanner lines(text, {ignored, ""});
  ptrdiff_t balance = 0;
  for (Line line; lines.next(line);) {
    const auto read = app::parse_options_file(line.text, {ignored, ""});
    const bool has_equals = line.text.find('=') != std::string_view::npos;
    const auto words = words_before_comment(line.text);
    if (tp2::looks_like_setting(line.text) && words.front().find('=') == std::string_view::npos) {
      --balance;
    } else if (!read.empty() && (has_equals || command.get_option_no_throw(
                                                   "--" + usual_spelling(read.front().name)) != nullptr)) {
      ++balance;
    }
  }
  if (balance == 0) return ConfigKind::unclear;
  return balance > 0 ? ConfigKind::options : ConfigKind::tp2;
}

}  // namespace rootwalk::cli
