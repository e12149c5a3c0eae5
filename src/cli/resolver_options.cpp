#include "cli/resolver_options.h"

#include "cli/values.h"

namespace rootwalk::cli {

void add_resolver_options(CLI::App& command, server::ResolverOptions& options) {
  using server::Profile;
  command.option_defaults()->group("Resolving");
  add_choice(command, "--profile", options.profile, {{"sharif", Profile::sharif}}, "The rules to resolve by");
  const auto add_root = [&options](const std::string& text) {
    return !options.roots.emplace_back(text).empty();
  };
  repeatable(add_value(command, "--root", "The root server", "a root", add_root))->type_name("IP");
  command.add_flag_callback(
      "--lab", [&options] { options.lab = options.lab.value_or(""); },
      "Run the bundled offline hierarchy, and start from its root");
  const auto set_lab = [&options](const std::string& text) { return !options.lab.emplace(text).empty(); };
  add_value(command, "--lab-dir", "Like --lab, with the hierarchy in this folder", "a path", set_lab)
      ->type_name("PATH");
  add_milliseconds(command, "--timeout", options.timeout, "The wait for one reply (default 800)");
  add_number(command, "--upstream-port", options.upstream_port, 1, UINT16_MAX,
             "The port of name servers (default 53)");
  add_ranges(command, "--only-upstream", options.only_upstream,
             "Never send to any other address; repeatable");
}

}  // namespace rootwalk::cli
