#include "dnssec/anchors.h"

#include <algorithm>
#include <set>

#include "base/text.h"

namespace rootwalk::dnssec {

void TrustAnchors::add(const dns::Name& zone, Bytes ds) {
  auto anchor = std::ranges::find(anchors, zone, &dns::RecordSet::name);
  if (anchor == anchors.end()) anchor = anchors.insert(anchor, {zone, dns::Type::ds});
  if (std::ranges::count(anchor->rdatas, ds) == 0) anchor->rdatas.push_back(std::move(ds));
}

const dns::RecordSet* TrustAnchors::above(const dns::Name& name) const {
  const dns::RecordSet* closest = nullptr;
  for (const dns::RecordSet& anchor : anchors) {
    if (name.is_within(anchor.name) && (closest == nullptr || anchor.name.is_within(closest->name))) {
      closest = &anchor;
    }
  }
  const auto overrides = [&](const dns::Name& zone) {
    return name.is_within(zone) && zone.is_within(closest->name);
  };
  return closest == nullptr || std::ranges::any_of(insecure, overrides) ? nullptr : closest;
}

const dns::RecordSet* TrustAnchors::at(const dns::Name& zone) const {
  const dns::RecordSet* anchor = above(zone);
  return anchor != nullptr && anchor->name == zone ? anchor : nullptr;
}

Bytes TrustAnchors::identity() const {
  std::set<Bytes> entries;
  for (const dns::Name& zone : insecure) entries.insert(to_lower(zone.wire()));
  for (const dns::RecordSet& anchor : anchors) {
    for (const Bytes& ds : anchor.rdatas) entries.insert(to_lower(anchor.name.wire()) + ds);
  }
  Bytes identity;
  for (const Bytes& entry : entries) {
    put_u16(identity, entry.size());
    identity += entry;
  }
  return identity;
}

bool AnchorStore::replace(SharedAnchors anchors) {
  const auto identity_of = [](const SharedAnchors& each) { return each ? each->identity() : Bytes(); };
  const std::lock_guard lock(mutex_);
  if (identity_of(anchors) == identity_of(anchors_)) return false;
  anchors_ = std::move(anchors);
  return true;
}

}  // namespace rootwalk::dnssec
