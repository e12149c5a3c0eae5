#include "cli/audit.h"

#include <algorithm>

#include "cli/command.h"
#include "cli/values.h"
#include "dns/typed_name.h"

namespace rootwalk::cli {
namespace {

/// An audit asks servers itself, so forwarders and the Sharif rules have no part in it.
std::vector<app::OptionRow> audit_rows(app::Options& options) {
  constexpr std::array<std::string_view, 8> names{"--root",          "--lab",         "--lab-dir",
                                                  "--ipv4",          "--ipv6",        "--upstream-port",
                                                  "--only-upstream", "--trust-anchor"};
  std::vector<app::OptionRow> rows = app::resolver_rows(options);
  std::erase_if(rows, [&](const app::OptionRow& row) { return std::ranges::count(names, row.name) == 0; });
  return rows;
}

void read_zone(std::string text, AuditArguments& arguments) {
  // In `audit --html shop.test`, the word behind the option is the zone.
  if (text.empty() && arguments.html != "-") text = std::exchange(arguments.html, "-");
  if (text.empty()) throw app::UsageError("ZONE is required (see --help)");
  const Result<dns::TypedName> typed = dns::read_typed_name(text);
  if (!typed) throw app::UsageError(typed.error().message);
  arguments.note = typed->note;
  arguments.zone = typed->name.lowercased();
}

}  // namespace

void add_audit(CLI::App& program, Action& action, std::function<Exit(const AuditArguments&)> auditor) {
  auto arguments = std::make_shared<AuditArguments>();
  auto zone = std::make_shared<std::string>();
  CLI::App& command =
      *program.add_subcommand("audit", "Ask every server of a zone, and say what is wrong and who mends it");
  command.footer(
      "Exit status: 0 nothing above a notice, 1 a warning or an error, 2 usage.\n"
      "Examples:\n"
      "  rootwalk audit neglected.test --lab\n"
      "  rootwalk audit example.org --root iana --html audit.html\n"
      "  rootwalk audit example.org --root iana --ns ns1.example.net --ns ns2.example.org=192.0.2.53\n");
  command.add_option("ZONE", *zone, "The zone's name");
  command.add_option("--ns", arguments->servers, "Judge as if the parent listed this server; repeatable")
      ->type_name("NAME[=ADDR]")
      ->allow_extra_args(false);
  command
      .add_option("--ds", arguments->ds_records,
                  "Judge as if the parent had this DS record, or none; repeatable")
      ->type_name("'TAG ALG TYPE HEX'")
      ->allow_extra_args(false);
  command.add_flag("--json", arguments->json, "Print JSON instead of text");
  add_path(command, "--html", arguments->html,
           "Also write a page to this file; with no file, print it instead of text")
      ->default_str("-");
  add_rows(command, audit_rows(arguments->shared), arguments->shared);
  on_chosen(command, action, [arguments, zone, auditor = std::move(auditor)] {
    read_zone(*zone, *arguments);
    if (arguments->json && arguments->html == "-") {
      throw app::UsageError("--json and the page cannot share standard output: give --html a file");
    }
    return auditor(*arguments);
  });
}

}  // namespace rootwalk::cli
