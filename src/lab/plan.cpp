#include "lab/plan.h"

#include <fmt/format.h>

#include "base/text_file.h"
#include "zone/zone_loader.h"

namespace rootwalk::lab {
namespace {

namespace fs = std::filesystem;

Result<Done> add_zone(LabPlan& plan, const std::vector<std::string_view>& words, const fs::path& folder,
                      Diagnostics& diagnostics) {
  if (words.size() < 3) return Error{"expected ZONE FILE ADDRESS..."};
  const auto origin = dns::Name::parse(words[0]);
  if (!origin) return origin.error();
  const fs::path path = folder / words[1];
  const auto text = read_text_file(path);
  if (!text) return Error{fmt::format("cannot read {}: {}", path.string(), text.error().message)};
  zone::MasterFile file = zone::parse_master_file(*text, path, *origin, diagnostics);
  const auto zone = zone::build_zone(file, *origin, diagnostics);

  for (auto word = words.begin() + 2; word != words.end(); ++word) {
    const auto address = IpAddress::parse(*word);
    if (!address || !AddressSet::loopback().contains(*address)) {
      return Error{quote(*word) + " is not a loopback address"};
    }
    if (origin->is_root() && !plan.root) plan.root = address;
    if (zone) plan.servers[*address].zones.put(zone);
    plan.servers[*address].zone_names.push_back(origin->to_string());
  }
  return Done{};
}

}  // namespace

LabPlan LabPlan::load(const fs::path& folder, Diagnostics& diagnostics) {
  LabPlan plan;
  const FileReport report{diagnostics, folder / "servers.conf"};
  const auto text = read_text_file(report.file);
  if (!text) {
    report.error(0, text.error().message);
    return plan;
  }
  LineScanner lines(*text, report);
  for (Line line; lines.next(line);) {
    const auto words = words_before_comment(line.text);
    if (words.empty()) continue;
    if (const auto added = add_zone(plan, words, folder, diagnostics); !added) {
      report.error(line.number, added.error().message);
    }
  }
  if (!plan.root && diagnostics.error_count() == 0) report.error(0, "no line serves the root zone, '.'");
  return plan;
}

fs::path bundled_lab() {
  const fs::path programs = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path installed = programs.parent_path() / "share" / "rootwalk" / "lab";
  return fs::exists(installed) ? installed : fs::weakly_canonical(programs / "lab");
}

}  // namespace rootwalk::lab
