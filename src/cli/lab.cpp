#include "lab/lab.h"

#include <fmt/format.h>

#include "cli/command.h"
#include "cli/signals.h"
#include "cli/values.h"
#include "dns/presentation.h"

namespace rootwalk::cli {
namespace {

struct LabOptions {
  std::filesystem::path folder;
  uint16_t port = 15300;
};

void print_warnings(const lab::Lab& lab) {
  for (const Diagnostic& warning : lab.files().warnings.all()) print_to_stderr(warning.to_string() + "\n");
}

void describe_lab(const lab::Lab& lab) {
  print_warnings(lab);
  std::string text = fmt::format("rootwalk: the lab serves on port {} until Ctrl-C:\n", lab.root().port);
  for (const auto& [address, server] : lab.files().plan.servers) {
    text += fmt::format("  {:15} {}\n", address.to_string(), join(server.zone_names, " "));
  }
  text += fmt::format("Resolve in it with: --root {} --upstream-port {} --only-upstream 127.0.0.0/8\n",
                      lab.root().address.to_string(), lab.root().port);
  if (const std::optional<Bytes>& ds = lab.files().plan.root_ds) {
    text += fmt::format("To validate, put this line in a file for --trust-anchor:\n. DS {}\n",
                        dns::rdata_to_string(dns::Record::of({}, dns::Type::ds, 0, *ds)));
  }
  print_to_stderr(text);
}

Exit run_lab(const LabOptions& options) {
  ServingProcess process;
  lab::Lab lab(options.folder.empty() ? lab::bundled_lab() : options.folder, options.port);
  describe_lab(lab);
  process.wait_for_stop([&]() -> Result<Done> {
    Result<lab::Lab::Files> files = lab.reread();
    if (!files) return files.error();
    lab.serve(std::move(*files));
    print_warnings(lab);
    return Done{};
  });
  return Exit::success;
}

}  // namespace

void add_lab(CLI::App& program, Action& action) {
  auto options = std::make_shared<LabOptions>();
  CLI::App& command = *program.add_subcommand("lab", "Serve an offline hierarchy on 127.x addresses");
  command.footer(
      "Examples:\n"
      "  rootwalk lab\n"
      "  rootwalk lab my-lab --port 5300\n");
  add_path(command, "DIR", options->folder,
           "A folder with servers.conf and master files (default: the bundled lab)");
  add_value(command, "--port", value::number(options->port, 0, UINT16_MAX),
            "The port of every server (default 15300; 0 picks one)");
  on_chosen(command, action, [options] { return run_lab(*options); });
}

}  // namespace rootwalk::cli
