#include "cli/config_file.h"

#include <fnmatch.h>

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
  std::vector<std::string> names{"include"};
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

/// The files that a pattern names, in order. Only its last part may have wildcards, and then it may name
/// none.
Result<std::vector<std::filesystem::path>> files_named_by(const std::filesystem::path& pattern) {
  const std::string last = pattern.filename();
  if (last.find_first_of("*?") == std::string::npos) return std::vector{pattern};
  std::vector<std::filesystem::path> files;
  std::error_code error;
  for (const auto& entry :
       std::filesystem::directory_iterator(pattern.has_parent_path() ? pattern.parent_path() : ".", error)) {
    if (::fnmatch(last.c_str(), entry.path().filename().c_str(), FNM_PERIOD) == 0) {
      files.push_back(entry.path());
    }
  }
  if (error) return Error{error.message()};
  std::sort(files.begin(), files.end());
  return files;
}

/// Reads an options file, and those that it includes.
class ConfigReader {
 public:
  ConfigReader(app::Options& options, Diagnostics& interfaces)
      : options_(options),
        rows_(app::serve_rows(options)),
        given_before_(options.given),
        interfaces_(interfaces) {}

  void read(std::string_view text, const FileReport& report) {
    open_.push_back(report.file);
    for (const app::OptionLine& option : app::parse_options_file(text, report)) {
      option.name == "include" ? include_all(option, report) : apply(option, report);
    }
    open_.pop_back();
  }

 private:
  static constexpr size_t max_depth = 16;
  static constexpr size_t max_files = 1000;

  void apply(const app::OptionLine& option, const FileReport& report) {
    const app::OptionRow* row = find_row(rows_, option.name);
    if (row == nullptr) report.error(option.line, complaint_about_name(rows_, option.name));
    if (row == nullptr || given_before_.contains(row->name)) return;
    options_.given.insert(row->name);
    if (const auto applied = apply_values(*row, option.values); !applied) {
      const FileReport to{applied.error().is_missing_interface ? interfaces_ : report.diagnostics,
                          report.file};
      to.error(option.line, applied.error().message);
    }
  }

  void include_all(const app::OptionLine& option, const FileReport& report) {
    if (option.values.empty()) report.error(option.line, "include needs a file");
    const auto complain_of = [&](const std::filesystem::path& path, const Error& error) {
      report.error(option.line, "cannot include " + path.string() + ": " + error.message);
    };
    for (const std::string& value : option.values) {
      const std::filesystem::path pattern = std::filesystem::path(report.file).parent_path() / value;
      const auto files = files_named_by(pattern);
      if (!files) return complain_of(pattern, files.error());
      for (const std::filesystem::path& file : *files) {
        const Result<std::string> text = open(file);
        if (!text) return complain_of(file, text.error());
        read(*text, {report.diagnostics, file});
      }
    }
  }

  Result<std::string> open(const std::filesystem::path& file) {
    for (const std::string& outer : open_) {
      if (std::error_code ignored; std::filesystem::equivalent(outer, file, ignored)) {
        return Error{"that closes a loop, since " + join(open_, " includes ") + " includes it"};
      }
    }
    if (open_.size() == max_depth || ++files_read_ > max_files) {
      return Error{"includes may be " + std::to_string(max_depth) + " deep, and " +
                   std::to_string(max_files) + " in all"};
    }
    return read_text_file(file);
  }

  app::Options& options_;
  const OptionRows rows_;
  const std::set<std::string> given_before_;
  Diagnostics& interfaces_;
  /// The file that is being read, behind those that lead to it.
  std::vector<std::string> open_;
  size_t files_read_ = 0;
};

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
  ConfigReader(options, interfaces.diagnostics).read(text, report);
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
    } else if (!read.empty() && (has_equals || read.front().name == "include" ||
                                 find_row(rows, read.front().name) != nullptr)) {
      ++balance;
    }
  }
  if (balance == 0) return ConfigKind::unclear;
  return balance > 0 ? ConfigKind::options : ConfigKind::tp2;
}

}  // namespace rootwalk::cli
