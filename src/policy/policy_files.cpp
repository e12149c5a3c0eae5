#include "policy/policy_files.h"

#include <sys/stat.h>

#include <algorithm>

#include "base/text_file.h"
#include "policy/list_file.h"
#include "zone/zone_loader.h"

namespace rootwalk::policy {
namespace {

using Path = std::filesystem::path;

void add_list(std::vector<List>& lists, const Path& source, Tier tier, const std::string& group) {
  if (is_url(source.native()) && tier != Tier::policy_zone) {
    tier = tier == Tier::block_file ? Tier::block_subscription : Tier::unblock_subscription;
  }
  const auto known = std::ranges::find_if(lists, [&](const List& list) {
    return list.tier == tier && Path(list.source).lexically_normal() == source.lexically_normal();
  });
  const bool is_new = known == lists.end();
  List& list = is_new ? lists.emplace_back(List{.source = source, .tier = tier}) : *known;
  if (!group.empty() && (is_new || !list.groups.empty())) list.groups.insert(group);
}

/// Clients are told no folder or host, unless it takes one to tell two lists apart.
std::string label_of(const List& list, const std::vector<List>& all) {
  const Path whole = without_secrets(list.source);
  const auto is_namesake = [&](const List& other) {
    return other.source != list.source && Path(without_secrets(other.source)).filename() == whole.filename();
  };
  return printable(
      (!whole.has_filename() || std::ranges::any_of(all, is_namesake) ? whole : whole.filename()).string());
}

void load_file(List& list, size_t room, Diagnostics& diagnostics, Severity if_no_text) {
  const FileReport report{diagnostics, list.source};
  const size_t errors_before = diagnostics.error_count();
  const auto table = std::make_shared<RuleTable>(room);
  read_rules(list, report, if_no_text, *table);
  list.rules = table;
  if (struct stat status{}; ::stat(list.source.c_str(), &status) == 0) {
    list.date = std::chrono::system_clock::from_time_t(status.st_mtime);
  }
  // A download that went wrong must not turn blocking off in silence.
  if (list.size() == 0 && !list.unblocks() && diagnostics.error_count() == errors_before) {
    report.warning(0, "it holds no rule, and so blocks nothing");
  }
}

/// Firefox keeps to the network's resolver, and Apple's devices off Private Relay, if these do not exist.
List canaries() {
  List list = List::of_names("--canaries", Tier::policy_zone, RuleAction::name_error,
                             {dns::known_name("use-application-dns.net"), dns::known_name("mask.icloud.com"),
                              dns::known_name("mask-h2.icloud.com")});
  list.outlasts_pauses = true;  // A browser that has left would not come back when the pause ends.
  return list;
}

void add_local_zone(const Path& file, zone::RecordCatalog& zones, Diagnostics& diagnostics) {
  const auto text = read_or_report({diagnostics, file});
  if (!text) return;
  zone::MasterFile parsed = zone::parse_master_file(*text, file, std::nullopt, diagnostics);
  const auto zone = zone::build_zone(parsed, std::nullopt, diagnostics);
  if (!zone) return;
  if (const auto* other = zones.closest(zone->origin());
      other != nullptr && other->origin() == zone->origin()) {
    diagnostics.add(
        {file, 0, Severity::error, "another --local-zone is " + zone->origin().to_absolute() + " too"});
  }
  for (const zone::MasterFile::Item& item : parsed.items) {
    if (item.record.type != dns::Type::ns || item.record.name == zone->origin()) continue;
    diagnostics.add({parsed.files[item.file_index], item.line, Severity::warning,
                     "this delegation is not followed; a --stub or --forward for " +
                         item.record.name.to_string() + " is"});
  }
  zones.put(zone);
}

}  // namespace

std::vector<List> PolicyOptions::lists() const {
  std::vector<List> all;
  for (const Path& source : unblock) add_list(all, source, Tier::unblock_file, Blocking::everyone);
  for (const Path& source : rpz) add_list(all, source, Tier::policy_zone, Blocking::everyone);
  for (const Path& source : block) add_list(all, source, Tier::block_file, Blocking::everyone);
  for (const auto& [group, source] : group_unblock) add_list(all, source, Tier::unblock_file, group);
  for (const auto& [group, source] : group_block) add_list(all, source, Tier::block_file, group);
  for (List& list : all) list.label = label_of(list, all);
  return all;
}

bool PolicyOptions::has_subscriptions() const { return std::ranges::any_of(lists(), &List::is_subscription); }

LocalData load_local_data(const PolicyOptions& options, Diagnostics& diagnostics, Severity if_no_text) {
  LocalData data{.domain = options.local_domain};
  const auto hosts = std::make_shared<Hosts>();
  for (const Path& file : options.hosts) {
    const UnusedLines unused(file);
    const std::string text = read_or_report({diagnostics, file}).value_or("");
    expect_plain_text(text, {diagnostics, file}, if_no_text);
    hosts->read(text, unused.report());
    unused.warn_in(diagnostics);
    data.hosts = hosts;
  }
  for (const Path& file : options.local_zones) add_local_zone(file, data.zones, diagnostics);
  return data;
}

Blocking load_blocking(const PolicyOptions& options, Diagnostics& diagnostics, Severity if_no_text) {
  Blocking blocking{options.lists(), options.groups};
  for (List& list : blocking.lists) {
    if (list.is_subscription()) continue;
    load_file(list, RuleTable::max_rules - blocking.rule_count(), diagnostics, if_no_text);
  }
  if (options.answers_canaries) blocking.lists.push_back(canaries());
  if (options.guards_rebinding) blocking.rebind_guard = std::make_shared<RebindGuard>(options.rebind_allowed);
  return blocking;
}

}  // namespace rootwalk::policy
