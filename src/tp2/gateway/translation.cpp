#include "tp2/gateway/translation.h"

#include <algorithm>

#include "base/text.h"
#include "tp2/files/zone_data.h"

namespace rootwalk::tp2 {
namespace {

constexpr std::array plain_types{Type::ns, Type::a, Type::cname, Type::mx, Type::ptr};

dns::Name moved(const dns::Name& name, std::string_view from, std::string_view to) {
  const dns::Name tree = dns::known_name(from);
  return name.is_within(tree) ? name.rebased(tree, dns::known_name(to)).value_or(name) : name;
}

std::string soa_field(const dns::Soa& soa, Type field) {
  switch (field) {
    case Type::soa_sp: return name_text(soa.primary);
    case Type::soa_admin: return name_text(soa.admin);
    case Type::soa_serial: return std::to_string(soa.serial);
    case Type::soa_refresh: return std::to_string(soa.refresh);
    case Type::soa_retry: return std::to_string(soa.retry);
    default: return std::to_string(soa.expire);
  }
}

/// TP2 has no negative TTL, so the TTL of the first field stands for it.
dns::Record joined_soa(const Entries& entries, const dns::Name& owner, uint32_t ttl) {
  const auto field = [&](Type type) {
    const auto found = std::ranges::find(entries, type, &Entry::type);
    return found != entries.end() ? *found : Entry();
  };
  const auto name = [&](Type type) { return field(type).target().value_or(owner); };
  const auto number = [&](Type type) {
    return static_cast<uint32_t>(parse_number<uint64_t>(field(type).value).value_or(0));
  };
  return dns::Record::of_soa(
      owner, ttl,
      {name(Type::soa_sp), name(Type::soa_admin), number(Type::soa_serial), number(Type::soa_refresh),
       number(Type::soa_retry), number(Type::soa_expire), ttl});
}

std::optional<dns::Record> plain_record(const Entry& entry, const dns::Name& owner) {
  if (entry.type == Type::a) {
    const auto endpoint = Endpoint::parse(entry.value, 0);
    return endpoint ? std::optional(dns::Record::of_address(owner, entry.ttl, endpoint->address))
                    : std::nullopt;
  }
  const auto target = entry.target();
  if (!target) return std::nullopt;
  if (entry.type == Type::mx) {
    return dns::Record::of_mx(owner, entry.ttl, static_cast<uint16_t>(entry.rank()), *target);
  }
  return dns::Record::of_target(owner, record_type(entry.type), entry.ttl, *target);
}

}  // namespace

dns::Name to_arpa(const dns::Name& name) { return moved(name, "in-addr.reverse", "in-addr.arpa"); }

dns::Name to_reverse(const dns::Name& name) { return moved(name, "in-addr.arpa", "in-addr.reverse"); }

dns::Type record_type(Type type) {
  if (type == Type::axfr) return dns::Type::axfr;
  return is_soa(type) ? dns::Type::soa : lookup_type(type);
}

std::vector<Type> entry_types(dns::Type type) {
  const auto fits = [&](Type each) { return type == dns::Type::any || record_type(each) == type; };
  std::vector<Type> types;
  std::ranges::copy_if(plain_types, std::back_inserter(types), fits);
  std::ranges::copy_if(soa_types, std::back_inserter(types), fits);
  return types;
}

std::optional<Entry> to_entry(const dns::Record& record, Type asked) {
  Entry entry{.name = name_text(record.name), .type = asked, .ttl = record.ttl};
  if (const auto soa = record.soa()) {
    entry.value = soa_field(*soa, asked);
    return is_soa(asked) ? std::optional(entry) : std::nullopt;
  }
  const auto* type = std::ranges::find(plain_types, record.type, record_type);
  if (type == plain_types.end()) return std::nullopt;
  entry.type = *type;
  entry.value = *type == Type::a ? record.address().value().to_string() : name_text(record.target().value());
  if (*type == Type::mx) {
    entry.priority = static_cast<uint8_t>(std::min<uint16_t>(get_u16(record.rdata, 0), UINT8_MAX));
  }
  return entry;
}

dns::Records to_records(const Entries& entries) {
  dns::Records records;
  bool has_soa = false;
  for (const Entry& entry : entries) {
    const auto owner = entry.owner();
    if (!owner) continue;
    if (!is_soa(entry.type)) {
      if (auto record = plain_record(entry, *owner)) records.push_back(std::move(*record));
    } else if (!std::exchange(has_soa, true)) {
      records.push_back(joined_soa(entries, *owner, entry.ttl));
    }
  }
  dns::remove_duplicates(records);
  return records;
}

}  // namespace rootwalk::tp2
