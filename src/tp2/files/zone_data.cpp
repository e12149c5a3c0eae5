#include "tp2/files/zone_data.h"

#include "tp2/files/data_rules.h"

namespace rootwalk::tp2 {

dns::Type lookup_type(Type type) {
  constexpr uint16_t first_private_type = 65280;
  switch (type) {
    case Type::ns: return dns::Type::ns;
    case Type::a: return dns::Type::a;
    case Type::cname: return dns::Type::cname;
    case Type::mx: return dns::Type::mx;
    case Type::ptr: return dns::Type::ptr;
    default: return static_cast<dns::Type>(first_private_type + static_cast<uint16_t>(type));
  }
}

ZoneData::ZoneData(DataFile file) : serial_owner_(file.origin), tree_(file.origin) {
  constexpr uint32_t default_ttl = 3600;
  tree_.reserve(file.items.size());
  entries_.reserve(file.items.size());  // The tree points into it.
  for (DataFile::Item& item : file.items) {
    const Entry& entry = entries_.emplace_back(std::move(item.entry));
    tree_.add({std::move(item.owner), lookup_type(entry.type), &entry, entry.target()});
  }
  for (const Type field : soa_types) {
    Entry& entry = soa_.at(static_cast<size_t>(field));
    const auto given = tree_.find(file.soa_owner, lookup_type(field));
    entry = given.empty() ? Entry{name_text(origin()), field, default_soa_value(field, origin()), default_ttl}
                          : *given.front()->entry;
    if (!given.empty() && file.soa_owner == origin()) continue;
    if (!given.empty() && field == Type::soa_serial) serial_owner_ = file.soa_owner;
    entry.name = name_text(origin());
    tree_.add({origin(), lookup_type(field), &entry, entry.target()});
  }
}

uint64_t ZoneData::serial() const { return parse_number<uint64_t>(soa(Type::soa_serial).value).value(); }

Duration ZoneData::interval(Type field) const {
  return std::chrono::seconds(parse_number<uint32_t>(soa(field).value).value());
}

bool is_newer_serial(uint64_t candidate, uint64_t held) {
  return candidate > held || (held <= UINT32_MAX && held - candidate > INT32_MAX);
}

}  // namespace rootwalk::tp2
