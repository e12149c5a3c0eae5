#include "cli/command.h"
#include "cli/programs.h"

namespace rootwalk::cli {

int rootwalk_main(int argc, char** argv) {
  CLI::App program("A DNS resolver that shows its work.", "rootwalk");
  program.set_version_flag("--version", "rootwalk " ROOTWALK_VERSION);
  program.require_subcommand(1);
  Action action;
  add_serve(program, action);
  add_check(program, action);
  add_lab(program, action);
  program.footer(
      "Examples:\n"
      "  rootwalk serve --profile sharif --lab\n"
      "  rootwalk serve --help\n");
  return run_program(program, {argv + 1, argv + argc}, action);
}

}  // namespace rootwalk::cli
