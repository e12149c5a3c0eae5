#include <algorithm>

#include "app/resolver_files.h"
#include "base/text_file.h"
#include "cli/command.h"
#include "cli/config_file.h"
#include "cli/values.h"
#include "lab/plan.h"
#include "tp2/files/strict.h"
#include "zone/master_writer.h"
#include "zone/zone_loader.h"

namespace rootwalk::cli {
namespace {

struct CheckOptions {
  std::filesystem::path config;
  std::filesystem::path zone;
  std::optional<dns::Name> origin;
  bool print = false;
  bool is_strict = false;
};

/// What was loaded, one entry a line, and what was wrong.
struct Checked {
  std::string entries;
  Diagnostics complaints;
  std::vector<tp2::FileRead> tp2_files;
};

void add_tp2_config(const tp2::Config& config, Checked& checked) {
  checked.tp2_files = config.files_read;
  for (const Diagnostics* complaints : {&config.complaints, &config.data_complaints}) {
    for (const Diagnostic& complaint : complaints->all()) checked.complaints.add(complaint);
  }
  for (const tp2::PrimaryZone& zone : config.primaries) {
    for (const tp2::Entry& entry : zone.data->entries()) checked.entries += entry.to_string() + "\n";
  }
}

/// What `serve` would say of these options together, and of the files that they name.
void check_options(app::Options options, const FileReport& report, Checked& checked) {
  app::ResolverOptions& resolver = options.resolver;
  if (resolver.roots.empty() && resolver.routes.empty() && !resolver.lab && !options.is_tp2_server()) {
    report.warning(0, "no line gives a root or a lab, so the command line must");
    resolver.roots = {"127.0.0.1"};
  }
  if (options.needs_state_folder() && options.home.state_folder.empty()) {
    report.warning(0, "no line gives a state-dir, so the command line must, as the packaged unit does");
    options.home.state_folder = ".";
  }
  try {
    const app::Config config = app::make_config(options);
    for (const std::string& warning : config.warnings) report.warning(0, warning);
    const auto& role = config.role;
    if (!role) {
      return add_tp2_config(tp2::load_config(options.tp2.config, app::default_tp2_port), checked);
    }
    if (role->resolver.lab) lab::LabPlan::load(*role->resolver.lab, checked.complaints);
    app::load_anchors(role->resolver.trust, nullptr, checked.complaints);
    app::load_authorities(role->resolver, checked.complaints);
    app::load_resolver_files(config, checked.complaints);
  } catch (const app::UsageError& error) {
    report.error(0, error.what());
  }
}

Checked check_config(const CheckOptions& options) {
  Checked checked;
  const FileReport report{checked.complaints, options.config};
  app::Options served;
  const auto text = read_text_file(options.config);
  if (!text) {
    report.error(0, text.error().message);
  } else if (kind_of_config(*text) == ConfigKind::options) {
    apply_config_text(served, *text, report, report);
    if (checked.complaints.error_count() == 0) check_options(served, report, checked);
  } else {
    add_tp2_config(tp2::parse_config(*text, options.config, app::default_tp2_port), checked);
  }
  return checked;
}

Checked check_zone(const CheckOptions& options) {
  Checked checked;
  const FileReport report{checked.complaints, options.zone};
  const auto text = read_text_file(options.zone);
  if (!text) {
    report.error(0, text.error().message);
  } else if (tp2::looks_like_data_file(*text)) {
    checked.tp2_files = {{options.zone, tp2::FileKind::data}};
    for (const auto& item : tp2::parse_data_file(*text, options.origin, report).items) {
      checked.entries += item.entry.to_string() + "\n";
    }
  } else {
    zone::MasterFile file = zone::parse_master_file(*text, options.zone, options.origin, checked.complaints);
    zone::build_zone(file, options.origin, checked.complaints);
    for (size_t index = 0; options.print && index < file.items.size(); ++index) {
      checked.entries += zone::to_master_line(file.items[index].record) + "\n";
    }
  }
  return checked;
}

Diagnostics strict_complaints(const Checked& checked) {
  Diagnostics strict;
  for (Diagnostic complaint : checked.complaints.all()) {
    if (complaint.severity == Severity::warning) complaint.cause += " (only a warning without --strict)";
    complaint.severity = Severity::error;
    strict.add(std::move(complaint));
  }
  for (const tp2::FileRead& file : checked.tp2_files) tp2::check_strictly(file, strict);
  return strict;
}

Exit check(const CheckOptions& options) {
  if (options.config.empty() == options.zone.empty()) {
    throw app::UsageError("check takes either --config FILE or --zone FILE");
  }
  Checked checked = options.zone.empty() ? check_config(options) : check_zone(options);
  if (options.is_strict) checked.complaints = strict_complaints(checked);
  std::vector<Diagnostic> complaints = checked.complaints.all();
  std::ranges::stable_sort(complaints, {},
                           [](const Diagnostic& each) { return std::tie(each.file, each.line); });
  std::string text;
  for (const Diagnostic& complaint : complaints) text += complaint.to_string() + "\n";
  print_to_stderr(text);
  if (options.print) print(checked.entries);
  return checked.complaints.error_count() > 0 ? Exit::failure : Exit::success;
}

}  // namespace

void add_check(CLI::App& program, Action& action) {
  auto options = std::make_shared<CheckOptions>();
  CLI::App& command =
      *program.add_subcommand("check", "Check a configuration or a zone file, of either kind");
  command.footer(
      "Exit status: 0 no error, 1 an error, 2 usage.\n"
      "Examples:\n"
      "  rootwalk check --config lab/tp2/lumo-sp.conf\n"
      "  rootwalk check --zone lab/shop.zone --print\n");
  add_path(
      command, "--config", options->config,
      "A TP2 configuration or an options file of serve, told apart by content, with the files that it names");
  add_path(command, "--zone", options->zone, "A TP2 data file or a master file, told apart by content");
  const auto read_origin = [options](const std::string& text) {
    const auto name = dns::Name::parse(text);
    if (name) options->origin = *name;
    return static_cast<bool>(name);
  };
  add_value(command, "--origin", "The zone's name (default: what the file says)", "a domain name",
            read_origin)
      ->type_name("NAME");
  command.add_flag("--print", options->print, "Write the loaded entries, expanded, on standard output");
  command.add_flag(
      "--strict", options->is_strict,
      "Take each warning as an error, and in TP2's files refuse any form that the handout lacks");
  on_chosen(command, action, [options] { return check(*options); });
}

}  // namespace rootwalk::cli
