#include "zone/zone_loader.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "dns/presentation.h"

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
  if (record.type == dns::Type::soa &&
      (record.name != zone.origin() || !zone.find(record.name, record.type).empty())) {
    return fmt::format("a zone has one SOA, at its top ({})", zone.origin().to_absolute());
  }
  if (clashes_with_alias(zone, record)) {
    return fmt::format("{} has a CNAME and other data", record.name.to_absolute());
  }
  return std::nullopt;
}

/// Equal for the records of one set. Signatures make a set for each type that they cover.
Bytes set_key(const dns::Record& record) {
  Bytes key = to_lower(record.name.wire());
  put_u16(key, static_cast<size_t>(record.type));
  return record.type == dns::Type::rrsig ? key.append(record.rdata, 0, 2) : key;
}

/// What is wrong with the name that an NS record gives, as far as this zone can tell.
std::optional<std::string> doubt_about_server(const dns::Record& record, const RecordZone& zone,
                                              const RecordCatalog& catalog) {
  const dns::Name server = record.target().value();
  const auto has = [&](dns::Type type) {
    return !zone.find(server, type).empty() || catalog.look_up(server, type).outcome == Outcome::found;
  };
  if (!server.is_within(zone.origin())) return std::nullopt;
  if (has(dns::Type::cname)) {
    return fmt::format("the name server {} is an alias, which resolvers need not follow",
                       server.to_absolute());
  }
  const bool needs_glue = record.name != zone.origin() && server.is_within(record.name);
  const bool is_in_another_zone =
      !needs_glue && catalog.look_up(server, dns::Type::a).outcome == Outcome::delegated;
  if (is_in_another_zone || has(dns::Type::a) || has(dns::Type::aaaa)) return std::nullopt;
  const bool looks_complete =
      !needs_glue && !zone.origin().is_root() && server.label_count() >= zone.origin().label_count() + 2;
  return fmt::format("the name server {} has no address in this zone{}", server.to_absolute(),
                     looks_complete ? "; is a final dot missing?" : "");
}

class ZoneBuilder {
 public:
  ZoneBuilder(MasterFile& file, const dns::Name& origin, Diagnostics& diagnostics)
      : file_(file), diagnostics_(diagnostics), zone_(std::make_shared<RecordZone>(origin)) {}

  std::shared_ptr<const RecordZone> build() {
    zone_->reserve(file_.items.size());
    seen_.reserve(file_.items.size());
    std::vector<Item> kept;
    kept.reserve(file_.items.size());
    for (Item& item : file_.items) {
      if (belongs(item) && add(item)) kept.push_back(std::move(item));
    }
    file_.items = std::move(kept);
    check_servers();
    return zone_;
  }

 private:
  using Item = MasterFile::Item;

  /// Once a line, since a `$GENERATE` would say the same of each of its records.
  void complain(const Item& item, Severity severity, std::string cause) {
    const std::tuple place{item.file_index, item.line, severity};
    if (std::exchange(last_complaint_, place) == place) return;
    diagnostics_.add({file_.files[item.file_index], item.line, severity, std::move(cause)});
  }

  bool belongs(const Item& item) {
    const dns::Record& record = item.record;
    if (!record.name.is_within(zone_->origin())) {
      complain(item, Severity::warning,
               fmt::format("{} is outside the zone {}; ignored", record.name.to_absolute(),
                           zone_->origin().to_absolute()));
      return false;
    }
    const bool is_new = seen_.insert(record.identity()).second;
    if (!is_new) complain(item, Severity::warning, "repeats an earlier record; kept once");
    return is_new;
  }

  bool add(Item& item) {
    dns::Record& record = item.record;
    if (auto objection = objection_to(record, *zone_)) {
      complain(item, Severity::error, std::move(*objection));
      return false;
    }
    if (record.type == dns::Type::dname) {
      complain(item, Severity::warning, "DNAME is served as plain data, and redirects nothing");
    }
    // A set has one TTL (RFC 2181 section 5.2).
    if (const uint32_t ttl = set_ttls_.try_emplace(set_key(record), record.ttl).first->second;
        ttl != record.ttl) {
      complain(item, Severity::warning,
               fmt::format("the TTL is {0}, but {1} for an earlier {2} record of {3}; using {1}", record.ttl,
                           ttl, dns::to_string(record.type), record.name.to_absolute()));
      record.ttl = ttl;
    }
    zone_->add(record);
    return true;
  }

  void check_servers() {
    if (zone_->find(zone_->origin(), dns::Type::ns).empty()) {
      diagnostics_.add({file_.files.front(), 1, Severity::warning, "the zone has no NS record at its top"});
    }
    RecordCatalog catalog;
    catalog.put(zone_);
    last_complaint_ = {};
    for (const Item& item : file_.items) {
      if (item.record.type != dns::Type::ns) continue;
      if (auto doubt = doubt_about_server(item.record, *zone_, catalog)) {
        complain(item, Severity::warning, std::move(*doubt));
      }
    }
  }

  MasterFile& file_;
  Diagnostics& diagnostics_;
  std::shared_ptr<RecordZone> zone_;
  std::unordered_set<Bytes> seen_;
  std::unordered_map<Bytes, uint32_t> set_ttls_;
  std::tuple<size_t, size_t, Severity> last_complaint_;
};

}  // namespace

std::shared_ptr<const RecordZone> build_zone(MasterFile& file, const std::optional<dns::Name>& origin,
                                             Diagnostics& diagnostics) {
  const auto is_soa = [](const MasterFile::Item& item) { return item.record.type == dns::Type::soa; };
  const auto own = std::ranges::find_if(file.items, [&](const MasterFile::Item& item) {
    return is_soa(item) && (!origin || item.record.name == *origin);
  });
  if (own != file.items.end()) return ZoneBuilder(file, own->record.name, diagnostics).build();

  if (const auto other = std::ranges::find_if(file.items, is_soa); other != file.items.end()) {
    diagnostics.add({file.files[other->file_index], other->line, Severity::error,
                     fmt::format("the SOA is that of {}, but the zone is {}",
                                 other->record.name.to_absolute(), origin->to_absolute())});
  } else if (diagnostics.error_count() == 0) {  // Or its line may be the one that could not be read.
    diagnostics.add({file.files.front(), 1, Severity::error, "the zone has no SOA record"});
  }
  return nullptr;
}

}  // namespace rootwalk::zone
