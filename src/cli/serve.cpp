#include <fmt/format.h>

#include "app/resolver_daemon.h"
#include "app/tp2_daemon.h"
#include "base/process.h"
#include "cli/command.h"
#include "cli/config_file.h"
#include "cli/option_reference.h"
#include "cli/signals.h"
#include "cli/values.h"

namespace rootwalk::cli {
namespace {

void suggest_commands(const app::TraceConfig& traces, const Endpoint& endpoint) {
  const bool traces_all = traces.policy == observe::TracePolicy::all;
  const std::string dig = fmt::format("dig @{} -p {}", endpoint.address.to_string(), endpoint.port);
  print_to_stderr(
      fmt::format("rootwalk: resolving in the offline lab until Ctrl-C. In another terminal, try:\n"
                  "  {0} shop.test\n"
                  "  {0} -x 192.0.2.80\n",
                  dig));
  if (traces.policy == observe::TracePolicy::off) return;
  print_to_stderr(fmt::format("{} goes to {}/<id>.txt, where <id> is the id that dig prints.\n",
                              traces_all ? "A trace" : "The trace of a failure, such as dead.test,",
                              printable(std::filesystem::weakly_canonical(traces.folder).string())));
}

void warn_on_standard_error(const std::vector<std::string>& warnings, const app::Config& config) {
  if (config.role && config.options.log.prints_warnings()) return;
  for (const std::string& warning : warnings) complain("rootwalk", warning);
}

std::unique_ptr<app::Daemon> start_daemon(const app::Config& config, const app::ConfigSource& reread) {
  const auto& role = config.role;
  if (!role) return std::make_unique<app::Tp2Daemon>(config);
  auto daemon = std::make_unique<app::ResolverDaemon>(config, reread);
  warn_on_standard_error(daemon->warnings(), config);
  if (role->resolver.is_bundled_lab && !daemon->endpoints().empty()) {
    suggest_commands(daemon->writes_traces() ? role->traces : app::TraceConfig(),
                     daemon->endpoints().front());
  }
  if (role->web.port && role->resolver.is_bundled_lab) {
    print_to_stderr(fmt::format("The live page is at http://{}/\n", role->web.port->to_string()));
  }
  return daemon;
}

struct ServeArguments {
  /// Those of the command line.
  app::Options options{.workers = std::max<size_t>(1, usable_cores().size())};
  std::filesystem::path file;
  bool wants_reference = false;
};

/// With the file as it is now.
app::Config read_config(const ServeArguments& given) {
  app::Options options = given.options;
  if (!given.file.empty()) apply_config_file(options, given.file);
  return app::make_config(options);
}

/// A pipe would now be empty, and its options would fall back to their defaults.
app::Config reread_config(const ServeArguments& given) {
  std::error_code ignored;
  if (std::filesystem::is_fifo(given.file, ignored)) {
    throw app::UsageError(given.file.string() + " is a pipe, and cannot be read again");
  }
  return read_config(given);
}

/// The options were read as root.
void warn_unless_reloadable(const ServeArguments& given) {
  try {
    reread_config(given);
  } catch (const std::runtime_error& error) {
    complain("rootwalk", fmt::format("as --user, a reload will fail: {}", error.what()));
  }
}

Exit serve(const ServeArguments& given) {
  if (given.wants_reference) {
    print(option_reference());
    return Exit::success;
  }
  const app::Config config = read_config(given);
  ServingProcess process;
  warn_on_standard_error(config.warnings, config);
  const auto daemon = start_daemon(config, [&] { return reread_config(given); });
  if (!config.options.user.empty()) warn_unless_reloadable(given);
  process.announce_ready();
  const bool saves_cache = !config.options.cache_file.path.empty();
  daemon->stop(process.wait_for_stop([&] { return daemon->reload(); },
                                     saves_cache ? 60s : ServingProcess::usual_patience));
  return Exit::success;
}

}  // namespace

void add_serve(CLI::App& program, Action& action) {
  auto given = std::make_shared<ServeArguments>();
  CLI::App& command = *program.add_subcommand("serve", "Answer DNS requests until stopped");
  command.footer(
      "Examples:\n"
      "  rootwalk serve --lab\n"
      "  rootwalk serve --root iana --listen 127.0.0.1:53 --cache-size 512M\n"
      "  rootwalk serve --profile sharif --root 127.53.0.1 --upstream-port 15300\n"
      "  rootwalk serve --tp2-config lab/tp2/lumo-sp.conf --tp2-listen 127.54.1.1\n");
  add_path(command, "--config", given->file,
           "Read options from a file, as 'name = value' lines; the command line wins");
  add_value(command, "--reference", value::flag(given->wants_reference), "Print docs/options.md")->group("");
  add_rows(command, app::serve_rows(given->options), given->options);
  on_chosen(command, action, [given] { return serve(*given); });
}

}  // namespace rootwalk::cli
