#include "cli/command.h"
#include "cli/companion.h"
#include "cli/programs.h"

namespace rootwalk::cli {

int rootwalk_main(int argc, char** argv, Exit (*auditor)(const AuditArguments&)) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  CLI::App program("A DNS resolver that shows its work.", "rootwalk");
  program.set_version_flag("--version", "rootwalk " ROOTWALK_VERSION);
  program.require_subcommand(1);
  Action action;
  add_serve(program, action);
  add_resolve(program, action);
  add_audit(program, action, [&](const AuditArguments& given) {
    if (auditor != nullptr) return auditor(given);
    exec_companion("audit", arguments, "run ./audit.sh, which builds it and takes the same arguments");
  });
  add_trace(program, action);
  add_check(program, action);
  add_grade(program, action);
  add_lab(program, action);
  add_ctl(program, action);
  add_health(program, action);
  program.footer(
      "Examples:\n"
      "  rootwalk resolve shop.test --lab\n"
      "  rootwalk serve --root iana\n"
      "  rootwalk serve --help\n");
  return run_program(program, arguments, action);
}

}  // namespace rootwalk::cli
