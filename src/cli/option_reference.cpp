#include "cli/option_reference.h"

#include <fmt/format.h>

#include "app/option_table.h"

namespace rootwalk::cli {
namespace {

constexpr std::string_view reference_opening = R"(# Options

<!-- Made from src/app/option_table.cpp by: build/rootwalk serve --reference >docs/options.md -->

These are the options of `rootwalk serve` and of its `--config` file. `rootwalk resolve` takes the first two groups.
An option with `...` can be repeated.

**For** names the servers that use an option: the `standard` and `sharif` profiles, each with its TP2 gateway, and the `TP2`
server of `--tp2-config`. The others warn that it has no effect. Where it says "only", a value that asks for something is an error there.

**Reload** says whether a resolver's reload applies a new value. With "no" it needs a restart, as it does with "standard" under the
Sharif profile. With "refused" the whole reload fails. A TP2 server needs a restart for every option.
)";

std::string as_cell(std::string_view text, std::string_view escaped) {
  std::string cell;
  for (const char c : text) {
    if (escaped.find(c) != std::string_view::npos) cell += '\\';
    cell += c;
  }
  return cell;
}

std::string users_of(const app::Scope& scope) {
  if (scope.standard && scope.sharif && scope.tp2_server) return "all";
  std::vector<std::string> users;
  if (scope.standard) users.emplace_back("standard");
  if (scope.sharif) users.emplace_back("sharif");
  if (scope.tp2_server) users.emplace_back("TP2");
  return (scope.refusal.empty() ? "" : "only ") + join(users, ", ");
}

std::string_view reload_word(app::OnReload on_reload) {
  switch (on_reload) {
    case app::OnReload::applied: return "yes";
    case app::OnReload::applied_by_standard: return "standard";
    case app::OnReload::needs_restart: return "no";
    default: return "refused";
  }
}

std::string table_line(const app::OptionRow& row) {
  const std::string usage =
      row.name + (row.value.is_flag() ? "" : " ") + row.value.form + (row.value.repeats ? " ..." : "");
  const std::string idle = row.idle.when.empty() ? "" : fmt::format(". No effect {}", row.idle.when);
  return fmt::format("| `{}` | {}{} | {} | {} |\n", as_cell(usage, "|"), as_cell(row.help, "|<"), idle,
                     users_of(row.scope), reload_word(row.on_reload));
}

}  // namespace

std::string option_reference() {
  app::Options options;
  std::string text(reference_opening);
  std::string_view group;
  for (const app::OptionRow& row : app::serve_rows(options)) {
    if (std::exchange(group, row.group) != row.group) {
      text += fmt::format("\n## {}\n\n| Option | Meaning | For | Reload |\n|---|---|---|---|\n", group);
    }
    text += table_line(row);
  }
  return text;
}

}  // namespace rootwalk::cli
