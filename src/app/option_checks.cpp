#include "app/option_checks.h"

#include <fmt/format.h>

#include "app/option_table.h"

namespace rootwalk::app {
namespace {

bool is_in_scope(const OptionRow& row, const Options& options) {
  if (options.is_tp2_server()) return row.scope.tp2_server;
  return options.resolver.profile == Profile::sharif ? row.scope.sharif : row.scope.standard;
}

/// What puts the row out of its scope.
std::string_view kind_of_server(const OptionRow& row, const Options& options) {
  if (options.is_tp2_server()) return "with --tp2-config";
  if (!row.scope.standard && !row.scope.sharif) return "without --tp2-config";
  return options.resolver.profile == Profile::sharif ? "with --profile sharif" : "without --profile sharif";
}

}  // namespace

std::vector<std::string> check_scopes(Options options) {
  Options defaults;
  const std::vector<OptionRow> default_rows = serve_rows(defaults);
  const std::vector<OptionRow> rows = serve_rows(options);
  std::vector<std::string> warnings;
  for (size_t index = 0; index < rows.size(); ++index) {
    const OptionRow& row = rows[index];
    std::string_view when = row.idle.is_so && row.value.held != "off" ? row.idle.when : "";
    if (!is_in_scope(row, options)) {
      when = kind_of_server(row, options);
      if (!row.scope.refusal.empty() && !row.idle.is_so && row.value.held != default_rows[index].value.held) {
        throw UsageError(fmt::format("{}, and cannot be used {}",
                                     fmt::format(fmt::runtime(row.scope.refusal), row.name), when));
      }
    }
    if (!when.empty() && options.given.contains(row.name)) {
      warnings.push_back(fmt::format("{} has no effect {}", row.name, when));
    }
  }
  return warnings;
}

std::vector<std::string> options_needing_restart(Options running, Options fresh) {
  const std::vector<OptionRow> old_rows = serve_rows(running);
  const std::vector<OptionRow> rows = serve_rows(fresh);
  const bool is_sharif = running.resolver.profile == Profile::sharif;
  std::vector<std::string> changed;
  std::vector<std::string> refused;
  for (size_t index = 0; index < rows.size(); ++index) {
    const OptionRow& row = rows[index];
    if (row.value.held == old_rows[index].value.held || !is_in_scope(row, fresh) || row.idle.is_so) continue;
    if (row.on_reload == OnReload::refused) refused.push_back(row.name);
    if (row.on_reload == OnReload::needs_restart ||
        (row.on_reload == OnReload::applied_by_standard && is_sharif)) {
      changed.push_back(row.name);
    }
  }
  if (!refused.empty()) throw UsageError("a change of " + join(refused, " or ") + " needs a restart");
  return changed;
}

}  // namespace rootwalk::app
