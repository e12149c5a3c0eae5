#include <fmt/format.h>

#include "cli/command.h"
#include "cli/values.h"
#include "dns/presentation.h"
#include "net/uv_runtime.h"
#include "upstream/exchange.h"

namespace rootwalk::cli {
namespace {

struct HealthOptions {
  Endpoint server = Endpoint::parse("127.0.0.1", app::default_dns_port).value();
  /// Every resolver of the standard profile answers for it, and asks nobody.
  dns::Name name = dns::known_name("localhost");
  Duration timeout = 5s;
};

Exit check_health(const HealthOptions& options) {
  net::UvRuntime runtime;
  const dns::Question question{options.name};
  const upstream::UpstreamQuery query{.server = options.server,
                                      .question = question,
                                      .edns = true,
                                      .recursion_desired = true,
                                      .deadline = runtime.now() + options.timeout};
  const upstream::Reply reply = runtime.run(upstream::ask_up_to_twice(runtime, query, options.timeout / 2));
  const std::string server = options.server.to_string();
  if (!reply) throw std::runtime_error(fmt::format("{} {}", server, describe(reply.error().error)));
  if (reply->header.rcode != dns::Rcode::no_error) {
    const BytesView why = dns::find_option(*reply, dns::EdnsOption::extended_error).value_or("");
    throw std::runtime_error(fmt::format("{} answered {}{}{}", server, dns::to_string(reply->header.rcode),
                                         why.size() > 2 ? ": " : "",
                                         why.substr(std::min<size_t>(2, why.size()))));
  }
  print("ok\n");
  return Exit::success;
}

}  // namespace

void add_health(CLI::App& program, Action& action) {
  auto options = std::make_shared<HealthOptions>();
  CLI::App& command =
      *program.add_subcommand("health", "Check that a running server answers, as for a container");
  command.footer(
      "Exit status: 0 it answers, 1 not, 2 usage.\n"
      "Examples:\n"
      "  rootwalk health\n"
      "  rootwalk health 127.0.0.1:53 --name shop.test\n");
  const auto read_server = [options](const std::string& text) {
    const auto server = app::parse_local_endpoint(text, app::default_dns_port);
    if (server) options->server = *server;
    return server.has_value();
  };
  const auto read_name = [options](const std::string& text) {
    const auto name = dns::Name::parse(text);
    if (name) options->name = *name;
    return static_cast<bool>(name);
  };
  add_value(command, "SERVER", "Its address and port, or its port (default 127.0.0.1:15353)",
            "ADDR:PORT or a port", read_server);
  add_value(command, "--name", "A name that must resolve (default localhost, which needs no network)",
            "a domain name", read_name)
      ->type_name("NAME");
  add_value(command, "--timeout", value::milliseconds(options->timeout),
            "The wait for its reply (default 5000)");
  on_chosen(command, action, [options] { return check_health(*options); });
}

}  // namespace rootwalk::cli
