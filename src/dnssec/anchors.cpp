#include "dnssec/anchors.h"

#include <algorithm>

#include "base/text.h"

namespace rootwalk::dnssec {

void TrustAnchors::add(const dns::Name& zone, Bytes ds) {
  auto anchor = std::ranges::find(anchors, zone, &dns::RRset::name);
  if (anchor == anchors.end()) anchor = anchors.insert(anchor, {zone, dns::Type::ds});
  if (std::ranges::count(anchor->rdatas, ds) == 0) anchor->rdatas.push_back(std::move(ds));
}

const dns::RRset* TrustAnchors::above(const dns::Name& name) const {
  const dns::RRset* closest = nullptr;
  for (const dns::RRset& anchor : anchors) {
    if (name.is_within(anchor.name) && (closest == nullptr || anchor.name.is_within(closest->name))) {
      closest = &anchor;
    }
  }
  if (closest == nullptr) return nullptr;
  const std::optional<dns::Name> exempt = insecure.closest_to(name);
  return exempt && exempt->is_within(closest->name) ? nullptr : closest;
}

const dns::RRset* TrustAnchors::at(const dns::Name& zone) const {
  const dns::RRset* anchor = above(zone);
  return anchor != nullptr && anchor->name == zone ? anchor : nullptr;
}

Bytes TrustAnchors::identity() const {
  dns::ZoneSet::Wires entries = insecure.wires();
  for (const dns::RRset& anchor : anchors) {
    for (const Bytes& ds : anchor.rdatas) entries.insert(to_lower(anchor.name.wire()) + ds);
  }
  if (!support.takes_sha1) entries.insert("without SHA-1");
  Bytes identity;
  for (const Bytes& entry : entries) {
    put_u16(identity, entry.size());
    identity += entry;
  }
  return identity;
}

bool AnchorStore::replace(SharedAnchors anchors) {
  const auto identity_of = [](const SharedAnchors& each) { return each ? each->identity() : Bytes(); };
  if (identity_of(anchors) == identity_of(get())) return false;
  const std::lock_guard lock(mutex_);
  anchors_.swap(anchors);
  return true;
}

}  // namespace rootwalk::dnssec
