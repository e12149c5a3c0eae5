#include "lab/plan.h"

#include <fmt/format.h>

#include "base/process.h"
#include "base/text_file.h"
#include "lab/signer.h"
#include "zone/zone_loader.h"

namespace rootwalk::lab {
namespace {

namespace fs = std::filesystem;

/// One line of `servers.conf`.
struct ServedZone {
  dns::Name origin;
  /// Null if its file has no SOA, which is an error.
  Authority::ZonePtr zone;
  /// Only of a zone that is to be signed.
  dns::Records records;
  std::vector<IpAddress> addresses;
  Signing signing = Signing::none;
};

Result<ServedZone> read_zone(std::vector<std::string_view> words, const fs::path& folder,
                             Diagnostics& diagnostics) {
  ServedZone served{.signing = parse_signing(words.back()).value_or(Signing::none)};
  if (served.signing != Signing::none) words.pop_back();
  if (words.size() < 3) return Error{"expected ZONE FILE ADDRESS..."};
  const auto origin = dns::Name::parse(words[0]);
  if (!origin) return origin.error();
  served.origin = *origin;
  const fs::path path = folder / words[1];
  const auto text = read_text_file(path);
  if (!text) return Error{fmt::format("cannot read {}: {}", path.string(), text.error().message)};
  zone::MasterFile file = zone::parse_master_file(*text, path, *origin, diagnostics);
  served.zone = zone::build_zone(file, *origin, diagnostics);
  if (served.signing != Signing::none) {
    for (zone::MasterFile::Item& item : file.items) served.records.push_back(std::move(item.record));
  }

  for (auto word = words.begin() + 2; word != words.end(); ++word) {
    const auto address = IpAddress::parse(*word);
    if (!address || !AddressSet::loopback().contains(*address)) {
      const bool may_be_signing = !address && word + 1 == words.end() && is_letter(word->front());
      return Error{quote(*word) + " is not a loopback address" +
                   (may_be_signing ? fmt::format(", nor one of {}", signing_words) : "")};
    }
    served.addresses.push_back(*address);
  }
  return served;
}

/// A DS record that the parent's file has for a child stands in place of ours.
void sign(ServedZone& parent, const std::vector<ServedZone>& all) {
  for (const ServedZone& child : all) {
    const bool is_delegated =
        child.origin != parent.origin && !parent.zone->find(child.origin, dns::Type::ns).empty();
    if (is_delegated && child.signing != Signing::none &&
        parent.zone->find(child.origin, dns::Type::ds).empty()) {
      parent.records.push_back(ds_of(child.origin, child.signing));
    }
  }
  dns::remove_duplicates(parent.records);
  sign_zone(parent.records, parent.origin, parent.signing, std::chrono::system_clock::now());
}

void add_zone(LabPlan& plan, const ServedZone& served) {
  const bool is_signed = served.signing != Signing::none;
  if (served.origin.is_root() && !plan.root) {
    plan.root = served.addresses.front();
    if (is_signed) plan.root_ds = ds_of(served.origin, served.signing).rdata;
  }
  for (const IpAddress& address : served.addresses) {
    LabPlan::Server& server = plan.servers[address];
    is_signed ? server.zones.add_signed(served.zone, served.records) : server.zones.add(served.zone);
    server.zone_names.push_back(served.origin.to_string());
  }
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
  std::vector<ServedZone> all;
  LineScanner lines(*text, report);
  for (Line line; lines.next(line);) {
    const auto words = words_before_comment(line.text);
    if (words.empty()) continue;
    Result<ServedZone> served = read_zone(words, folder, diagnostics);
    served ? all.push_back(std::move(*served)) : report.error(line.number, served.error().message);
  }
  if (diagnostics.error_count() > 0) return plan;
  for (ServedZone& served : all) {
    if (served.signing != Signing::none) sign(served, all);
    add_zone(plan, served);
  }
  if (!plan.root) report.error(0, "no line serves the root zone, '.'");
  return plan;
}

fs::path bundled_lab() {
  const fs::path programs = program_folder();
  const fs::path above = programs.parent_path();
  const fs::path prefix = above.filename() == "libexec" ? above.parent_path() : above;
  const fs::path installed = prefix / "share" / "rootwalk" / "lab";
  return fs::exists(installed) ? installed : fs::weakly_canonical(programs / "lab");
}

}  // namespace rootwalk::lab
