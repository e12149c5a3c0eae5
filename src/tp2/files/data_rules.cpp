#include "tp2/files/data_rules.h"

#include <fmt/format.h>

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "base/text.h"
#include "tp2/files/data_names.h"

namespace rootwalk::tp2 {
namespace {

using Item = DataFile::Item;

/// A root zone may own its SOA and its own NS entries under the name `root.`.
void recognise_root_name(DataFile& file, const FileReport& report) {
  const auto has_soa = [&](const dns::Name& owner) {
    return std::ranges::any_of(
        file.items, [&](const Item& item) { return is_soa(item.entry.type) && item.owner == owner; });
  };
  const dns::Name root_name = dns::known_name("root");
  if (!file.origin.is_root() || has_soa(file.origin) || !has_soa(root_name)) return;
  file.soa_owner = root_name;
  for (Item& item : file.items) {
    if (item.entry.type != Type::ns || item.owner != root_name) continue;
    report.warning(item.line,
                   "root. is taken as the root itself; '@ DEFAULT root.' would make it an ordinary name");
    item.owner = file.origin;
    item.entry.name = name_text(file.origin);
  }
}

void remove_repeats(DataFile& file, const FileReport& report) {
  std::unordered_map<std::string, size_t> first_lines;
  first_lines.reserve(file.items.size());
  std::erase_if(file.items, [&](const Item& item) {
    const auto [first, is_new] = first_lines.try_emplace(to_lower(item.entry.to_string()), item.line);
    if (!is_new) report.warning(item.line, fmt::format("repeats line {}; kept once", first->second));
    return !is_new;
  });
}

void remove_bad_aliases(DataFile& file, const FileReport& report) {
  std::unordered_map<std::string, size_t> alias_lines;
  for (const Item& item : file.items) {
    if (item.entry.type == Type::cname) alias_lines.try_emplace(to_lower(item.entry.name), item.line);
  }
  if (alias_lines.empty()) return;
  std::unordered_set<std::string> shared;
  for (const Item& item : file.items) {
    const std::string name = to_lower(item.entry.name);
    if (item.entry.type != Type::cname && alias_lines.contains(name)) shared.insert(name);
  }
  std::erase_if(file.items, [&](const Item& item) {
    if (item.entry.type != Type::cname) return false;
    const std::string name = to_lower(item.entry.name);
    const std::string target = to_lower(item.entry.value);
    const bool is_shared = shared.contains(name) || alias_lines.at(name) != item.line;
    const bool is_chained = alias_lines.contains(target) && !shared.contains(target);
    if (is_shared) {
      report.error(item.line, fmt::format("the CNAME {} shares its name with other data", item.entry.name));
    } else if (is_chained) {
      report.error(item.line, fmt::format("the CNAME {} points at {}, which is another CNAME",
                                          item.entry.name, item.entry.value));
    }
    return is_shared || is_chained;
  });
}

void check_soa(DataFile& file, const FileReport& report) {
  std::map<Type, size_t> lines;
  std::erase_if(file.items, [&](const Item& item) {
    if (!is_soa(item.entry.type) || item.owner != file.soa_owner) return false;
    const auto [first, is_new] = lines.try_emplace(item.entry.type, item.line);
    if (!is_new) {
      report.error(item.line,
                   fmt::format("line {} already gives {}", first->second, to_string(item.entry.type)));
    }
    return !is_new;
  });
  for (const Type type : soa_types) {
    if (lines.contains(type)) continue;
    report.warning(1, fmt::format("{} has no {}; using {}", file.origin.to_absolute(), to_string(type),
                                  default_soa_value(type, file.origin)));
  }
}

void warn_of_outsiders(const DataFile& file, const FileReport& report) {
  for (const Item& item : file.items) {
    if (item.owner.is_within(file.origin)) continue;
    const bool is_served = item.entry.type == Type::ptr && is_bare_address(item.owner);
    report.warning(item.line,
                   fmt::format("{} is outside the zone {}; {}", item.entry.name, file.origin.to_absolute(),
                               is_served ? "served as written" : "kept as glue only"));
  }
}

}  // namespace

void enforce_zone_rules(DataFile& file, const FileReport& report) {
  if (file.items.empty()) return report.error(1, "the file has no entries");
  recognise_root_name(file, report);
  remove_repeats(file, report);
  remove_bad_aliases(file, report);
  check_soa(file, report);
  warn_of_outsiders(file, report);
}

std::string default_soa_value(Type type, const dns::Name& origin) {
  switch (type) {
    case Type::soa_sp: return name_text(origin);
    case Type::soa_admin: return name_text(dns::Name::from_labels({"hostmaster"}, origin).value_or(origin));
    case Type::soa_refresh: return "3600";
    case Type::soa_retry: return "600";
    case Type::soa_expire: return "604800";
    default: return "1";
  }
}

}  // namespace rootwalk::tp2
