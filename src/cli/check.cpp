#include <algorithm>

#include "app/options.h"
#include "base/text_file.h"
#include "cli/command.h"
#include "cli/values.h"
#include "tp2/files/config.h"
#include "zone/master_writer.h"
#include "zone/zone_loader.h"

namespace rootwalk::cli {
namespace {

struct CheckOptions {
  std::filesystem::path config;
  std::filesystem::path zone;
  std::optional<dns::Name> origin;
  bool print = false;
};

/// What was loaded, one entry a line, and what was wrong.
struct Checked {
  std::string entries;
  Diagnostics complaints;
};

Checked check_config(const CheckOptions& options) {
  const tp2::Config config = tp2::load_config(options.config, app::default_tp2_port);
  Checked checked{.complaints = config.complaints};
  for (const Diagnostic& complaint : config.data_complaints.all()) checked.complaints.add(complaint);
  for (const tp2::PrimaryZone& zone : config.primaries) {
    for (const tp2::Entry& entry : zone.data->entries()) checked.entries += entry.to_string() + "\n";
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

Exit check(const CheckOptions& options) {
  if (options.config.empty() == options.zone.empty()) {
    throw app::UsageError("check takes either --config FILE or --zone FILE");
  }
  const Checked checked = options.zone.empty() ? check_config(options) : check_zone(options);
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
      *program.add_subcommand("check", "Check a TP2 configuration, or a zone file of either kind");
  command.footer(
      "Exit status: 0 no error, 1 an error, 2 usage.\n"
      "Examples:\n"
      "  rootwalk check --config lab/tp2/lumo-sp.conf\n"
      "  rootwalk check --zone lab/shop.zone --print\n");
  add_path(command, "--config", options->config, "A TP2 configuration, with the files that it names");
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
  on_chosen(command, action, [options] { return check(*options); });
}

}  // namespace rootwalk::cli
