#include <fmt/format.h>

#include "app/resolver_daemon.h"
#include "app/tp2_daemon.h"
#include "base/process.h"
#include "cli/command.h"
#include "cli/config_file.h"
#include "cli/serve_options.h"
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

std::unique_ptr<app::Daemon> start_daemon(const app::Config& config, const app::ConfigSource& reread) {
  const auto* role = std::get_if<app::ResolverRole>(&config.role);
  if (role == nullptr) return std::make_unique<app::Tp2Daemon>(config);
  auto daemon = std::make_unique<app::ResolverDaemon>(config, reread);
  for (const std::string& warning : daemon->warnings()) complain("rootwalk", warning);
  if (role->resolver.is_bundled_lab && !daemon->endpoints().empty()) {
    suggest_commands(role->traces, daemon->endpoints().front());
  }
  if (role->web.port && role->resolver.is_bundled_lab) {
    print_to_stderr(fmt::format("The live page is at http://{}/\n", role->web.port->to_string()));
  }
  return daemon;
}

/// The options of the command line, and then those of the file as it is now.
app::Config read_config(const CLI::App& given, const std::filesystem::path& file) {
  app::Options options{.workers = std::max<size_t>(1, usable_cores().size())};
  CLI::App command;
  add_serve_options(command, options);
  for (CLI::Option* option : command.get_options()) {
    const CLI::results_t& values = given.get_option(option->get_name())->results();
    if (!values.empty()) option->add_result(values)->run_callback();
  }
  if (!file.empty()) apply_config_file(command, file);
  return app::make_config(options);
}

/// A pipe would now be empty, and its options would fall back to their defaults.
app::Config reread_config(const CLI::App& given, const std::filesystem::path& file) {
  std::error_code ignored;
  if (std::filesystem::is_fifo(file, ignored)) {
    throw app::UsageError(file.string() + " is a pipe, and cannot be read again");
  }
  return read_config(given, file);
}

Exit serve(const CLI::App& given, const std::filesystem::path& file) {
  const app::Config config = read_config(given, file);
  ServingProcess process;
  for (const std::string& warning : config.warnings) complain("rootwalk", warning);
  const auto daemon = start_daemon(config, [&] { return reread_config(given, file); });
  process.announce_ready();
  const auto* role = std::get_if<app::ResolverRole>(&config.role);
  const bool saves_cache = role != nullptr && !role->cache_file.path.empty();
  daemon->stop(process.wait_for_stop([&] { return daemon->reload(); },
                                     saves_cache ? 60s : ServingProcess::usual_patience));
  return Exit::success;
}

}  // namespace

void add_serve(CLI::App& program, Action& action) {
  // It takes the values only to check them. `read_config` reads them again for each load.
  auto checked = std::make_shared<app::Options>();
  CLI::App& command = *program.add_subcommand("serve", "Answer DNS requests until stopped");
  command.footer(
      "Examples:\n"
      "  rootwalk serve --lab\n"
      "  rootwalk serve --root iana --listen 127.0.0.1:53 --cache-size 512M\n"
      "  rootwalk serve --profile sharif --root 127.53.0.1 --upstream-port 15300\n"
      "  rootwalk serve --tp2-config lab/tp2/lumo-sp.conf --tp2-listen 127.54.1.1\n");
  auto config = std::make_shared<std::filesystem::path>();
  add_path(command, "--config", *config,
           "Read options from a file, as 'name = value' lines; the command line wins");
  add_serve_options(command, *checked);
  on_chosen(command, action, [checked, config, &command] { return serve(command, *config); });
}

}  // namespace rootwalk::cli
