#include "zone/zone_loader.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

namespace rootwalk::zone {
namespace {

bool may_stand_beside_alias(dns::Type type) { return type == dns::Type::rrsig || type == dns::Type::nsec; }

bool clashes_with_alias(const RecordZone& zone, const dns::Record& record) {
  const RecordZone::Node* node = zone.node(to_lower(record.name.wire()));
  if (node == nullptr || may_stand_beside_alias(record.type)) return false;
  // Clashes are never added, so the first ordinary record speaks for all of them.
  const auto other = std::ranges::find_if_not(*node, may_stand_beside_alias, &dns::Record::type);
  return other != node->end() && (other->type == dns::Type::cname || record.type == dns::Type::cname);
}

std::optional<std::string> objection_to(const dns::Record& record, const RecordZone& zone) {
  if (!record.name.is_within(zone.origin())) {
    return fmt::format("{} is outside the zone {}", record.name.to_absolute(), zone.origin().to_absolute());
  }
  if (record.type == dns::Type::soa &&
      (record.name != zone.origin() || !zone.find(record.name, record.type).empty())) {
    return fmt::format("a zone has one SOA, at its top ({})", zone.origin().to_absolute());
  }
  if (clashes_with_alias(zone, record)) {
    return fmt::format("{} has a CNAME and other data", record.name.to_absolute());
  }
  return std::nullopt;
}

}  // namespace

std::shared_ptr<const RecordZone> build_zone(MasterFile& file, const std::optional<dns::Name>& origin,
                                             Diagnostics& diagnostics) {
  const auto report = [&](const MasterFile::Item& item) {
    return FileReport{diagnostics, file.files[item.file_index]};
  };
  const auto soa =
      std::ranges::find(file.items, dns::Type::soa, [](const auto& item) { return item.record.type; });
  if (soa == file.items.end()) {
    diagnostics.add({file.files.front(), 1, Severity::error, "the zone has no SOA record"});
    return nullptr;
  }

  auto zone = std::make_shared<RecordZone>(origin.value_or(soa->record.name));
  zone->reserve(file.items.size());
  std::unordered_set<Bytes> seen(file.items.size());
  std::erase_if(file.items, [&](const MasterFile::Item& item) {
    if (!seen.insert(item.record.identity()).second) {
      report(item).warning(item.line, "repeats an earlier record; kept once");
      return true;
    }
    if (const auto objection = objection_to(item.record, *zone)) {
      report(item).error(item.line, *objection);
      return true;
    }
    if (item.record.type == dns::Type::dname) {
      report(item).warning(item.line, "DNAME is served as plain data, and redirects nothing");
    }
    zone->add(item.record);
    return false;
  });
  if (zone->find(zone->origin(), dns::Type::ns).empty()) {
    diagnostics.add({file.files.front(), 1, Severity::warning, "the zone has no NS record at its top"});
  }
  return zone;
}

}  // namespace rootwalk::zone
