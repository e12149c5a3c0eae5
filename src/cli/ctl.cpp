#include "admin/control_protocol.h"
#include "admin/control_reports.h"
#include "app/options.h"
#include "cli/command.h"
#include "cli/values.h"

namespace rootwalk::cli {
namespace {

using Command = admin::ControlRequest::Command;

struct CtlOptions {
  std::filesystem::path socket = admin::default_control_path;
  bool json = false;
  std::optional<dns::Name> name;
  std::optional<dns::Name> zone;
  bool all = false;
};

Exit send_request(const CtlOptions& options, Command command, const dns::Name& name = {}) {
  const auto response = admin::ask_server(options.socket, {command, name, options.json});
  if (!response && options.json) print(admin::report_of(response.error()).json);
  if (!response) throw std::runtime_error(response.error().message);
  print(response->output);
  if (!response->error.empty()) throw std::runtime_error(response->error);
  return Exit::success;
}

Exit send_flush(const CtlOptions& options) {
  if (std::ranges::count(std::array{options.name.has_value(), options.zone.has_value(), options.all}, true) !=
      1) {
    throw app::UsageError("flush takes one of NAME, --zone ZONE and --all");
  }
  if (options.name && (options.name == dns::known_name("all") || options.name->wire().starts_with("\1*"))) {
    throw app::UsageError("flush takes one name; for several, use --zone ZONE or --all");
  }
  if (options.name) return send_request(options, Command::flush_name, *options.name);
  return send_request(options, Command::flush_zone, options.zone.value_or(dns::Name()));
}

/// An address stands for its reverse name.
CLI::Option* add_name(CLI::App& command, const std::string& label, std::optional<dns::Name>& target,
                      const std::string& help) {
  const auto read = [&target](const std::string& text) {
    const auto address = IpAddress::parse(text);
    const auto name = address ? dns::Name::reverse_of(*address) : dns::Name::parse(text);
    if (name) target = *name;
    return name && text.find("://") == std::string::npos;
  };
  return add_value(command, label, help, "a domain name", read);
}

/// They may stand before the command or behind it.
void add_ctl_options(CLI::App& command, CtlOptions& options) {
  add_path(command, "--control", options.socket,
           "The server's socket (default " + options.socket.string() + ")");
  command.add_flag_callback(
      "--json", [&options] { options.json = true; }, "Print JSON");
}

}  // namespace

void add_ctl(CLI::App& program, Action& action) {
  auto options = std::make_shared<CtlOptions>();
  CLI::App& ctl =
      *program.add_subcommand("ctl", "Ask or change a running server, through its --control socket");
  ctl.require_subcommand(1);
  ctl.footer(
      "Exit status: 0 done, 1 not, 2 usage.\n"
      "Examples:\n"
      "  rootwalk ctl status\n"
      "  rootwalk ctl lookup shop.test --control ./control --json\n");
  add_ctl_options(ctl, *options);
  const auto add = [&](const std::string& word, Command kind, const std::string& help,
                       const std::string& example) {
    CLI::App* command = ctl.add_subcommand(word, help);
    command->footer("Examples:\n  rootwalk ctl " + word + example + "\n");
    add_ctl_options(*command, *options);
    on_chosen(*command, action, [options, kind] {
      return kind == Command::flush_name ? send_flush(*options)
                                         : send_request(*options, kind, options->name.value_or(dns::Name()));
    });
    return command;
  };
  add("status", Command::status, "Show what the server listens on, and its counters", " --json");
  add_name(*add("lookup", Command::lookup, "Show what is cached or blocked of a name, and until when",
                " shop.test"),
           "NAME", options->name, "A name, or an address for its reverse name")
      ->required();
  CLI::App& flush =
      *add("flush", Command::flush_name, "Forget answers and failures, in Redis too", " --zone shop.test");
  add_name(flush, "NAME", options->name, "Forget this name");
  add_name(flush, "--zone", options->zone, "Forget this name and all below it")->type_name("ZONE");
  flush.add_flag("--all", options->all, "Forget everything");
  add_name(*add("servers", Command::servers, "Show how fast a zone's servers are, and which are held",
                " shop.test"),
           "ZONE", options->name, "A zone, or a name in it")
      ->required();
  add("reload", Command::reload, "Read --config and the files that it names again", "");
}

}  // namespace rootwalk::cli
