#include "cli/command.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/text.h"

namespace rootwalk::cli {

void on_chosen(CLI::App& command, Action& action, Action run) {
  command.callback([&action, run = std::move(run)] { action = run; });
}

int run_program(CLI::App& program, std::vector<std::string> arguments, const Action& action) {
  const auto fail = [&](std::string_view text, Exit status) {
    complain(program.get_name(), text);
    return static_cast<int>(status);
  };
  try {
    std::ranges::reverse(arguments);  // CLI11 takes them from the back.
    program.parse(arguments);
    return static_cast<int>(action());
  } catch (const CLI::Success& request) {
    return program.exit(request);
  } catch (const CLI::Error& error) {
    return fail(fmt::format("{} (see --help)", error.what()), Exit::trouble);
  } catch (const app::UsageError& error) {
    return fail(error.what(), Exit::trouble);
  } catch (const std::exception& error) {
    return fail(error.what(), Exit::failure);
  }
}

void complain(std::string_view program, std::string_view text) {
  print_to_stderr(fmt::format("{}: {}\n", program, printable(text)));
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  throw app::UsageError("cannot write to standard output: " + errno_text());
}

void print_to_stderr(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace rootwalk::cli
