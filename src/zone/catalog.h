#pragma once

#include <algorithm>
#include <memory>

#include "zone/zone.h"

namespace rootwalk::zone {

enum class Outcome {
  found,
  no_data,
  no_name,
  delegated,
  /// The name, or the alias that it led to, is in none of these zones.
  elsewhere,
};

template <ZoneEntry Entry>
struct Finding {
  struct Value {
    const Entry* entry;
    /// The name that a wildcard entry stands for.
    std::optional<dns::Name> owner;
  };

  Outcome outcome = Outcome::elsewhere;
  /// Where the look-up ended: the name asked, or the target of the last alias.
  dns::Name name;
  /// The last zone that had a say; null if none had.
  const Zone<Entry>* zone = nullptr;
  /// The aliases followed, then the entries found.
  std::vector<Value> values;
  /// The NS entries of the cut, when delegated.
  std::vector<const Entry*> delegation;
};

/// The zones of one server, and the look-up of RFC 1034 section 4.3.2 that both protocols use.
template <ZoneEntry Entry>
class Catalog {
 public:
  using ZonePtr = std::shared_ptr<const Zone<Entry>>;

  /// Adds a zone, or replaces the one of that origin.
  void put(ZonePtr zone) {
    remove(zone->origin());
    zones_.push_back(std::move(zone));
  }

  void remove(const dns::Name& origin) {
    std::erase_if(zones_, [&](const ZonePtr& zone) { return zone->origin() == origin; });
  }

  const Zone<Entry>* closest(const dns::Name& name) const {
    const Zone<Entry>* best = nullptr;
    for (const ZonePtr& zone : zones_) {
      const bool is_closer = best == nullptr || zone->origin().wire().size() > best->origin().wire().size();
      if (is_closer && name.is_within(zone->origin())) best = zone.get();
    }
    return best;
  }

  /// DS lives on the parent's side of a cut.
  const Zone<Entry>* zone_for(const dns::Name& name, dns::Type type) const {
    const Zone<Entry>* parent = type == dns::Type::ds ? closest(name.parent()) : nullptr;
    return parent != nullptr ? parent : closest(name);
  }

  Finding<Entry> look_up(const dns::Name& name, dns::Type type) const {
    Finding<Entry> finding{.name = name};
    while (const Zone<Entry>* zone = zone_for(finding.name, type)) {
      finding.zone = zone;
      if (!step(*zone, type, finding)) return finding;
    }
    finding.outcome = Outcome::elsewhere;
    return finding;
  }

 private:
  using Node = typename Zone<Entry>::Node;
  static constexpr size_t max_aliases = 16;

  /// Goes down from the apex. Returns whether an alias was followed, so that the look-up goes on.
  static bool step(const Zone<Entry>& zone, dns::Type type, Finding<Entry>& finding) {
    const Bytes key = to_lower(finding.name.wire());
    size_t start = key.size() - zone.origin().wire().size();
    const Node* node = zone.node(BytesView(key).substr(start));
    while (start > 0) {
      const BytesView encloser = BytesView(key).substr(start);
      start = label_before(key, start);
      node = zone.node(BytesView(key).substr(start));
      if (node == nullptr) return take(zone.node(Bytes("\1*").append(encloser)), type, true, finding);
      if (start == 0 && type == dns::Type::ds) break;
      finding.delegation = Zone<Entry>::select(*node, dns::Type::ns);
      if (!finding.delegation.empty()) {
        finding.outcome = Outcome::delegated;
        return false;
      }
    }
    return take(node, type, false, finding);
  }

  static size_t label_before(BytesView key, size_t end) {
    size_t start = 0;
    while (start + 1 + get_u8(key, start) < end) start += 1 + get_u8(key, start);
    return start;
  }

  static bool take(const Node* node, dns::Type type, bool is_wildcard, Finding<Entry>& finding) {
    finding.outcome = node != nullptr ? Outcome::no_data : Outcome::no_name;
    if (node == nullptr) return false;
    auto entries = Zone<Entry>::select(*node, type);
    const bool may_be_alias = entries.empty();
    if (may_be_alias) entries = Zone<Entry>::select(*node, dns::Type::cname);
    if (entries.empty()) return false;

    finding.outcome = Outcome::found;
    if (may_be_alias && is_looping(finding, entries.front())) return false;
    for (const Entry* entry : entries) {
      finding.values.push_back({entry, is_wildcard ? std::optional(finding.name) : std::nullopt});
    }
    if (may_be_alias) finding.name = entries.front()->target().value();
    return may_be_alias;
  }

  static bool is_looping(const Finding<Entry>& finding, const Entry* alias) {
    return finding.values.size() >= max_aliases ||
           std::ranges::any_of(finding.values, [&](const auto& value) { return value.entry == alias; });
  }

  std::vector<ZonePtr> zones_;
};

}  // namespace rootwalk::zone
