#include <fmt/format.h>
#include <unistd.h>

#include "app/options.h"
#include "cli/command.h"
#include "cli/programs.h"
#include "cli/values.h"
#include "net/uv_runtime.h"
#include "tp2/node/resolution.h"
#include "tp2/node/responses.h"
#include "tp2/wire/text_codec.h"

namespace rootwalk::cli {
namespace {

enum class LogTarget { standard_error, standard_output, none };

struct ClientOptions {
  Endpoint server;
  tp2::Question question;
  bool recursive = false;
  bool binary = false;
  bool verbose = false;
  bool raw = false;
  bool follow = false;
  /// Unset, debug mode logs and the binary one does not.
  std::optional<LogTarget> log;
  Duration timeout = 5s;
  tp2::Sections sections = tp2::Sections::nonempty;
  AddressSet only_upstream = AddressSet::everything();
};

Task<Result<tp2::Message>> follow_referrals(const tp2::Client& client, const ClientOptions& options,
                                            tp2::Message first) {
  const tp2::ZoneTable no_zones(client.runtime, client.log);
  tp2::Cache no_cache(client.runtime, client.log, 0);
  tp2::Message sifted = tp2::sift(first, options.question, {}, no_zones);
  const bool is_referral = tp2::referred_zone(sifted, {}).has_value();
  if (!is_referral && !tp2::dangling_alias(sifted, options.question.type)) co_return first;

  const tp2::Sources sources{client, no_zones, no_cache, {}, {options.server}, options.server.port};
  tp2::Resolution resolution(sources, options.recursive);
  Result<tp2::Message> last = co_await resolution.follow(options.question, std::move(sifted), dns::Name());
  // The first server's zone is unknown, so its own "no" looks like a referral.
  if (!last && first.flags.authoritative && first.code == tp2::Code::no_name) co_return first;
  co_return co_await resolution.chase_aliases(options.question.type, std::move(last));
}

Task<Result<tp2::Message>> ask_server(const tp2::Client& client, const ClientOptions& options) {
  Result<tp2::Message> response = co_await client.ask(options.server, options.question, options.recursive);
  if (!response) co_return Error{fmt::format("{} {}", options.server.to_string(), response.error().message)};
  if (!options.follow) co_return response;
  co_return co_await follow_referrals(client, options, std::move(*response));
}

std::unique_ptr<tp2::Log> open_client_log(const ClientOptions& options) {
  const LogTarget target = options.log.value_or(options.binary ? LogTarget::none : LogTarget::standard_error);
  if (target == LogTarget::none) return std::make_unique<tp2::NoLog>();
  return std::make_unique<tp2::StreamLog>(target == LogTarget::standard_output ? print : print_to_stderr);
}

/// A terminal would obey the bytes, so it gets them escaped.
void print_raw(BytesView packet) {
  print(isatty(STDOUT_FILENO) != 0 ? printable(packet) + "\n" : Bytes(packet));
}

void print_response(const tp2::Message& response, bool is_verbose) {
  const std::string text = is_verbose ? tp2::to_long_form(response) : tp2::to_lines(response);
  for (const std::string_view line : split(trim(text), '\n')) print(printable(line) + "\n");
}

Exit run_client(const ClientOptions& options) {
  if (options.raw && options.verbose) throw app::UsageError("--raw and --verbose are two forms: choose one");
  net::UvRuntime runtime({options.only_upstream});
  const std::unique_ptr<tp2::Log> log = open_client_log(options);
  std::optional<Bytes> last_packet;
  const tp2::Client client{runtime,
                           *log,
                           options.binary ? tp2::Encoding::binary : tp2::Encoding::text,
                           options.timeout,
                           options.sections,
                           [&](BytesView packet) { last_packet = packet; }};
  log->about_self(tp2::Event::started, nullptr,
                  tp2::start_entry(options.server.port, options.timeout, options.binary));
  const Result<tp2::Message> response = runtime.run(ask_server(client, options));
  log->about_self(tp2::Event::stopped, nullptr, response ? "done" : "no usable response");

  if (options.raw && last_packet) print_raw(*last_packet);
  if (!response) throw std::runtime_error(response.error().message);
  if (!options.raw) print_response(*response, options.verbose);
  if (response->code == tp2::Code::unreadable) {
    throw std::runtime_error("the server could not decode the query");
  }
  if (response->is_failure()) {
    throw std::runtime_error("the server could not resolve the name, or would not for this client");
  }
  return Exit::success;
}

void add_question(CLI::App& program, ClientOptions& options) {
  const auto read_server = [&](const std::string& text) {
    const auto server = app::parse_local_endpoint(text, app::default_tp2_port);
    options.server = server.value_or(Endpoint());
    return server.has_value();
  };
  const auto read_name = [&](const std::string& text) {
    const auto name = dns::Name::parse(text);
    if (name) options.question = tp2::Question::of(*name, options.question.type);
    return name && tp2::is_field(options.question.text);
  };
  const auto read_type = [&](const std::string& text) {
    options.question.type = tp2::parse_type(text).value_or(tp2::Type::a);
    return tp2::parse_type(text).has_value();
  };
  const auto read_flag = [&](const std::string& text) {
    return options.recursive = equals_ignoring_case(text, "R");
  };
  add_value(program, "SERVER", "IP[:PORT], or a port alone for this host; the default port is 15354",
            "IP or IP:PORT", read_server)
      ->required();
  add_value(program, "NAME", "A complete name; a missing final dot is added", "a domain name", read_name)
      ->required();
  add_value(program, "TYPE",
            "A, NS, MX, CNAME, PTR, or SOASP, SOAADMIN, SOASERIAL, SOAREFRESH, SOARETRY, SOAEXPIRE",
            "a TP2 type", read_type)
      ->required();
  add_value(program, "R", "The letter R asks for recursion", "the letter R", read_flag);
}

}  // namespace

int dnscl_main(int argc, char** argv) {
  CLI::App program("Ask a TP2 server one question.", "dnscl");
  program.set_version_flag("--version", "dnscl " ROOTWALK_VERSION);
  ClientOptions options;
  add_question(program, options);
  program.add_flag("--binary", options.binary, "Send in the binary encoding");
  program.add_flag("--verbose", options.verbose, "Print the long form");
  program.add_flag("--raw", options.raw, "Print the last PDU as it came, even one that cannot be read");
  add_value(program, "--log",
            value::choice<LogTarget>(options.log, {{"stderr", LogTarget::standard_error},
                                                   {"stdout", LogTarget::standard_output},
                                                   {"off", LogTarget::none}}),
            "Where log entries go (default stderr; with --binary, off)");
  program.add_flag("--follow", options.follow, "Follow referrals");
  add_value(program, "--tp2-sections", value::sections(options.sections), app::sections_help);
  add_value(program, "--timeout", value::milliseconds(options.timeout),
            "The wait for one response (default 5000)");
  add_value(program, "--only-upstream", value::ranges(options.only_upstream),
            "Never send to any other address");
  program.footer(
      "Exit status: 0 a usable response, 1 none, 2 usage.\n"
      "Examples:\n"
      "  dnscl 127.0.0.1 shop.test. MX R\n"
      "  dnscl 127.54.0.1 www.faro.lumo A --follow --verbose\n");
  return run_program(program, {argv + 1, argv + argc}, [&] { return run_client(options); });
}

}  // namespace rootwalk::cli
