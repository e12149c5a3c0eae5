#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <string_view>

namespace rootwalk::cli {

struct AuditArguments;

enum class Exit { success = 0, failure = 1, trouble = 2 };

/// What the command line chose to do. It runs once the whole line has been parsed.
using Action = std::function<Exit()>;

/// Makes `run` the action if `command` is the one chosen.
void on_chosen(CLI::App& command, Action& action, Action run);

/// Parses, runs the action, and turns any error into one line on standard error and an exit status.
int run_program(CLI::App& program, std::vector<std::string> arguments, const Action& action);

/// One line on standard error, behind the program's name.
void complain(std::string_view program, std::string_view text);
/// Text that is already safe, on standard output at once.
void print(std::string_view text);
void print_to_stderr(std::string_view text);

void add_serve(CLI::App& program, Action& action);
void add_resolve(CLI::App& program, Action& action);
void add_trace(CLI::App& program, Action& action);
void add_check(CLI::App& program, Action& action);
void add_audit(CLI::App& program, Action& action, std::function<Exit(const AuditArguments&)> auditor);
void add_grade(CLI::App& program, Action& action);
void add_ctl(CLI::App& program, Action& action);
void add_health(CLI::App& program, Action& action);
void add_lab(CLI::App& program, Action& action);

}  // namespace rootwalk::cli
