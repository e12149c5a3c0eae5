#include "cli/command.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "app/options.h"
#include "base/descriptor.h"
#include "base/text.h"
#include "cli/arguments.h"
#include "cli/out_of_memory.h"

namespace rootwalk::cli {

void on_chosen(CLI::App& command, Action& action, Action run) {
  command.callback([&action, run = std::move(run)] { action = run; });
}

int run_program(CLI::App& program, std::vector<std::string> arguments, const Action& action) {
  const auto fail = [&](std::string_view text, Exit status) {
    complain(program.get_name(), text);
    return static_cast<int>(status);
  };
  say_out_of_memory_in_words();
  try {
    arguments = normalise_arguments(program, arguments);
    std::ranges::reverse(arguments);  // CLI11 takes them from the back.
    program.parse(arguments);
    return static_cast<int>(action());
  } catch (const CLI::Success& request) {
    return program.exit(request);
  } catch (const CLI::Error& error) {
    return fail(fmt::format("{} (see --help)", error.what()), Exit::trouble);
  } catch (const app::UsageError& error) {
    return fail(error.what(), Exit::trouble);
  } catch (const std::system_error& error) {
    const bool is_from_thread = error.code() == std::errc::resource_unavailable_try_again;
    return fail(is_from_thread ? "cannot start a thread: out of memory, or over the limit on processes"
                               : error.what(),
                Exit::failure);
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
