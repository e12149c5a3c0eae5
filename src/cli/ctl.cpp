#include "admin/control_protocol.h"
#include "admin/control_reports.h"
#include "app/options.h"
#include "cli/command.h"
#include "cli/report_output.h"
#include "cli/values.h"
#include "dns/typed_name.h"

namespace rootwalk::cli {
namespace {

using Command = admin::ControlRequest::Command;

struct CtlOptions {
  std::filesystem::path socket = admin::default_control_path;
  bool json = false;
  std::optional<dns::Name> name;
  std::optional<dns::Name> zone;
  bool all = false;
  history::RequestFilter filter;
  std::optional<size_t> last;
  std::optional<std::chrono::seconds> span;
  std::string group;
  std::string ranking;
};

Exit send_request(const CtlOptions& options, Command command, const dns::Name& name = {}) {
  using Form = admin::ControlRequest::Form;
  const Form text_form = command == Command::why && wants_colour() ? Form::coloured_text : Form::text;
  const admin::ControlRequest request{
      command,
      name,
      options.json ? Form::json : text_form,
      options.filter,
      options.last.value_or(command == Command::top ? 10 : admin::ControlRequest().count),
      options.span,
      options.group,
      options.ranking};
  admin::ControlListener listener{.on_output = print};
  if (command == Command::tail) {
    listener.on_accepted = [] { complain("rootwalk", "following requests until Ctrl-C"); };
  }
  const Result<std::string> objection = admin::ask_server(options.socket, request, listener);
  if (!objection && options.json) print(admin::report_of(objection.error()).json);
  if (!objection) throw std::runtime_error(objection.error().message);
  if (!objection->empty()) throw std::runtime_error(*objection);
  if (command == Command::tail) throw std::runtime_error("the server has stopped");
  return Exit::success;
}

Exit send_flush(const CtlOptions& options) {
  if (std::ranges::count(std::array{options.name.has_value(), options.zone.has_value(), options.all}, true) !=
      1) {
    throw app::UsageError("flush takes one of NAME, --zone ZONE and --all");
  }
  if (options.name && (options.name == dns::known_name("all") || options.name->is_wildcard())) {
    throw app::UsageError("flush takes one name; for several, use --zone ZONE or --all");
  }
  if (options.name) return send_request(options, Command::flush_name, *options.name);
  return send_request(options, Command::flush_zone, options.zone.value_or(dns::Name()));
}

CLI::Option* add_name(CLI::App& command, const std::string& label, std::optional<dns::Name>& target,
                      const std::string& help) {
  const auto read = [&target](const std::string& text) -> Result<bool> {
    const Result<dns::TypedName> typed = dns::read_typed_name(text);
    if (!typed) return typed.error();
    if (!typed->note.empty()) complain("rootwalk", typed->note);
    target = typed->name;
    return true;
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

void add_client(CLI::App& command, history::RequestFilter& filter, const std::string& help) {
  const auto read = [&filter](const std::string& text) {
    return (filter.client = Cidr::parse(text)).has_value();
  };
  add_value(command, "--client", help, "an address, or a range such as 10.0.0.0/8", read)->type_name("CIDR");
}

void add_count(CLI::App& command, const std::string& label, CtlOptions& options, const std::string& help) {
  add_value(command, label,
            value::number(0, 1, admin::ControlRequest::max_count,
                          [&options](size_t given) { options.last = given; }),
            help);
}

CLI::Option* add_span(CLI::App& command, const std::string& label, CtlOptions& options,
                      const std::string& help) {
  const auto read = [&options](const std::string& text) {
    return (options.span = admin::parse_span(text)).has_value();
  };
  return add_value(command, label, help, "a time such as 30s, 10m, 2h or 7d, of at most 366d", read)
      ->type_name(label.starts_with('-') ? "DURATION" : "");
}

void add_group(CLI::App& command, CtlOptions& options) {
  const auto read = [&options](const std::string& text) {
    return admin::is_group_name(options.group = text);
  };
  add_value(command, "--group", "Only for this group", "a group's name", read)->type_name("NAME");
}

void add_filters(CLI::App& command, history::RequestFilter& filter) {
  add_client(command, filter, "Only requests from this address or range");
  const auto read_results = [&filter](const std::string& text) {
    for (const std::string_view word : split(text, ',')) filter.results.push_back(to_lower(trim(word)));
    return std::ranges::all_of(filter.results, history::RequestFilter::is_result_word);
  };
  const std::string words = join({trace::result_words.begin(), trace::result_words.end()}, ", ") +
                            ", slow, or a code such as SERVFAIL";
  add_value(command, "--result",
            {.form = "WORD", .expected = "one of " + words, .store = read_results, .repeats = true},
            "Only these, between commas: " + words);
}

void add_why_options(CLI::App& command, CtlOptions& options) {
  add_name(command, "NAME", options.name, "A name, a URL, or an address for its reverse name")->required();
  add_type(command, options.filter.type, "Only requests for this record type");
  add_count(command, "--last", options,
            "How many to tell of; requests that ended alike count as one (default 5)");
  add_filters(command, options.filter);
}

void add_tail_options(CLI::App& command, CtlOptions& options) {
  add_name(command, "--name", options.name, "Only requests for this name and all below it")
      ->type_name("NAME");
  add_filters(command, options.filter);
}

void add_lookup_options(CLI::App& command, CtlOptions& options) {
  add_name(command, "NAME", options.name, "A name, a URL, or an address for its reverse name")->required();
  add_client(command, options.filter, "By the lists of this client's group");
}

void add_flush_options(CLI::App& command, CtlOptions& options) {
  add_name(command, "NAME", options.name, "Forget this name");
  add_name(command, "--zone", options.zone, "Forget this name and all below it")->type_name("ZONE");
  command.add_flag("--all", options.all, "Forget everything");
}

void add_top_options(CLI::App& command, CtlOptions& options) {
  const auto read = [&options](const std::string& text) {
    return std::ranges::count(admin::ControlRequest::rankings, options.ranking = to_lower(text)) > 0;
  };
  add_value(command, "WHAT", "names, clients or blocked (default: all three)", "names, clients or blocked",
            read);
  add_span(command, "--since", options, "Look back only this far");
  add_count(command, "--count", options, "How many to show (default 10)");
  add_filters(command, options.filter);
}

/// Takes a command's word, its kind, its help, and the arguments of an example.
using AddCommand =
    std::function<CLI::App*(const std::string&, Command, const std::string&, const std::string&)>;

void add_household_commands(const AddCommand& add, CtlOptions& options) {
  add("update", Command::update, "Fetch the subscribed lists now, and say what has changed", "");
  CLI::App& pause = *add("pause", Command::pause, "Turn blocking off for a while", " 10m --group kids");
  add_span(pause, "DURATION", options, "For how long, such as 10m")->required();
  add_group(pause, options);
  add_group(*add("resume", Command::resume, "End a pause early", ""), options);
  for (CLI::App* command :
       {add("block", Command::block, "Block a name and all below it, whatever the lists say",
            " games.example --for 2h"),
        add("unblock", Command::unblock, "Let a name and all below it pass, whatever the lists say",
            " shop.test")}) {
    add_name(*command, "NAME", options.name, "A name, or a URL")->required();
    add_span(*command, "--for", options, "Only for this long");
  }
  add_name(*add("undo", Command::undo, "Take back a block or an unblock", " shop.test"), "NAME", options.name,
           "The name as it was given")
      ->required();
  add("rules", Command::rules, "List those blocks and unblocks, and the pauses", "");
  add_top_options(
      *add("top", Command::top, "Show what was asked or blocked most, and who asked", " blocked --since 1d"),
      options);
  add("wipe", Command::wipe, "Delete all that the query log holds", "");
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
  add_why_options(
      *add("why", Command::why, "Show what happened the last times that a name was asked", " dead.test"),
      *options);
  add_tail_options(
      *add("tail", Command::tail, "Follow requests as they are answered", " --result failed,slow"), *options);
  add_lookup_options(*add("lookup", Command::lookup,
                          "Show what is cached or blocked of a name, and until when", " shop.test"),
                     *options);
  add_flush_options(
      *add("flush", Command::flush_name, "Forget answers and failures, in Redis too", " --zone shop.test"),
      *options);
  add_name(*add("servers", Command::servers, "Show how fast a zone's servers are, and which are held",
                " shop.test"),
           "ZONE", options->name, "A zone, or a name in it")
      ->required();
  add("reload", Command::reload, "Read --config and the files that it names again", "");
  add_household_commands(add, *options);
}

}  // namespace rootwalk::cli
