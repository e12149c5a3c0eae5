#include "cli/config_file.h"

#include "app/option_table.h"
#include "app/options_file.h"
#include "base/nearest.h"
#include "base/text_file.h"
#include "cli/arguments.h"
#include "tp2/files/config.h"

namespace rootwalk::cli {
namespace {

using OptionRows = std::vector<app::OptionRow>;

/// Null if there is none of that name, which has no dashes.
const app::OptionRow* find_row(const OptionRows& rows, const std::string& name) {
  const auto found = std::ranges::find(rows, "--" + usual_spelling(name), &app::OptionRow::name);
  return found != rows.end() ? &*found : nullptr;
}

std::string complaint_about_name(const OptionRows& rows, const std::string& name) {
  if (name == "config" || name == "help") return name + " belongs on the command line";
  std::vector<std::string> names;
  for (const app::OptionRow& row : rows) names.push_back(row.name.substr(2));
  const auto near = nearest(name, names);
  return "unknown option " + quote(name) + (near ? "; did you mean " + *near + "?" : "");
}

Result<Done, app::BadValue> apply_values(const app::OptionRow& row, std::vector<std::string> values) {
  if (values.empty() && !row.value.is_flag()) return app::BadValue{row.name + " needs a value"};
  if (values.empty()) values.emplace_back("true");
  for (const std::string& text : values) {
    if (const auto read = row.value.read(row.name, text); !read) return read.error();
  }
  return Done{};
}

}  // namespace

void apply_config_file(app::Options& options, const std::filesystem::path& path) {
  const auto text = read_text_file(path);
  if (!text) throw app::UsageError(path.string() + ": " + text.error().message);
  Diagnostics mistakes;
  Diagnostics interfaces;
  apply_config_text(options, *text, {mistakes, path}, {interfaces, path});
  if (mistakes.error_count() > 0) {
    throw app::UsageError(kind_of_config(*text) == ConfigKind::tp2
                              ? path.string() + " is a TP2 configuration: pass it as --tp2-config"
                              : mistakes.summary());
  }
  if (interfaces.error_count() > 0) throw std::runtime_error(interfaces.summary());
}

void apply_config_text(app::Options& options, std::string_view text, const FileReport& report,
                       const FileReport& interfaces) {
  const OptionRows rows = app::serve_rows(options);
  const std::set<std::string> given_before = options.given;
  for (const auto& [line, name, values] : app::parse_options_file(text, report)) {
    const app::OptionRow* row = find_row(rows, name);
    if (row == nullptr) report.error(line, complaint_about_name(rows, name));
    if (row == nullptr || given_before.contains(row->name)) continue;
    options.given.insert(row->name);
    if (const auto applied = apply_values(*row, values); !applied) {
      (applied.error().is_missing_interface ? interfaces : report).error(line, applied.error().message);
    }
  }
}

ConfigKind kind_of_config(std::string_view text) {
  app::Options unused;
  const OptionRows rows = app::serve_rows(unused);
  Diagnostics ignored;
  LineScanner lines(text, {ignored, ""});
  ptrdiff_t balance = 0;
  for (Line line; lines.next(line);) {
    const auto read = app::parse_options_file(line.text, {ignored, ""});
    const bool has_equals = line.text.find('=') != std::string_view::npos;
    const auto words = words_before_comment(line.text);
    if (tp2::looks_like_setting(line.text) && words.front().find('=') == std::string_view::npos) {
      --balance;
    } else if (!read.empty() && (has_equals || find_row(rows, read.front().name) != nullptr)) {
      ++balance;
    }
  }
  if (balance == 0) return ConfigKind::unclear;
  return balance > 0 ? ConfigKind::options : ConfigKind::tp2;
}

}  // namespace rootwalk::cli
