#include "dns/zone_set.h"

#include "base/text.h"

namespace rootwalk::dns {

void ZoneSet::add(const Name& zone) { wires_.insert(to_lower(zone.wire())); }

std::optional<Name> ZoneSet::closest_to(const Name& name) const {
  if (wires_.empty()) return std::nullopt;
  const Bytes wire = to_lower(name.wire());
  for (BytesView rest = wire; !rest.empty(); rest.remove_prefix(1 + get_u8(rest, 0))) {
    if (wires_.contains(rest)) return Name::from_wire(rest);
  }
  return std::nullopt;
}

}  // namespace rootwalk::dns
