#include "dns/record.h"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "base/text.h"

namespace rootwalk::dns {
namespace {

/// Where the target name starts, in the rdata of a type that ends with one.
std::optional<size_t> target_offset(Type type) {
  switch (type) {
    case Type::ns:
    case Type::cname:
    case Type::dname:
    case Type::ptr: return 0;
    case Type::mx: return 2;
    case Type::srv: return 6;
    default: return std::nullopt;
  }
}

}  // namespace

Record Record::of(Name name, Type type, uint32_t ttl, Bytes rdata) {
  const auto length = static_cast<uint16_t>(rdata.size());
  return {std::move(name), type, class_in, ttl, std::move(rdata), length};
}

Record Record::of_address(Name name, uint32_t ttl, const IpAddress& address) {
  return of(std::move(name), address.is_v4() ? Type::a : Type::aaaa, ttl, Bytes(address.bytes()));
}

Record Record::of_target(Name name, Type type, uint32_t ttl, const Name& target) {
  return of(std::move(name), type, ttl, Bytes(target.wire()));
}

Record Record::of_mx(Name name, uint32_t ttl, uint16_t preference, const Name& exchanger) {
  Bytes rdata;
  put_u16(rdata, preference);
  return of(std::move(name), Type::mx, ttl, rdata.append(exchanger.wire()));
}

Record Record::of_soa(Name name, uint32_t ttl, const Soa& soa) {
  Bytes rdata = Bytes(soa.primary.wire()).append(soa.admin.wire());
  for (const uint32_t field : {soa.serial, soa.refresh, soa.retry, soa.expire, soa.minimum}) {
    put_u32(rdata, field);
  }
  return of(std::move(name), Type::soa, ttl, std::move(rdata));
}

std::optional<IpAddress> Record::address() const {
  if (type != Type::a && type != Type::aaaa) return std::nullopt;
  return IpAddress::from_bytes(rdata);
}

std::optional<Name> Record::target() const {
  const auto offset = target_offset(type);
  if (!offset || *offset >= rdata.size()) return std::nullopt;
  return Name::from_wire(BytesView(rdata).substr(*offset));
}

std::optional<Soa> Record::soa() const {
  if (type != Type::soa) return std::nullopt;
  BytesView rest = rdata;
  const auto primary = Name::from_wire(rest);
  if (!primary) return std::nullopt;
  rest.remove_prefix(primary->wire().size());
  const auto admin = Name::from_wire(rest);
  if (!admin || rest.size() != admin->wire().size() + 20) return std::nullopt;
  rest.remove_prefix(admin->wire().size());
  return Soa{*primary,          *admin,           get_u32(rest, 0), get_u32(rest, 4), get_u32(rest, 8),
             get_u32(rest, 12), get_u32(rest, 16)};
}

Bytes Record::identity() const {
  Bytes key = to_lower(name.wire());
  put_u16(key, static_cast<uint16_t>(type));
  put_u16(key, rclass);
  const size_t exact = std::min(target_offset(type).value_or(rdata.size()), rdata.size());
  return key.append(rdata, 0, exact).append(to_lower(BytesView(rdata).substr(exact)));
}

void remove_duplicates(Records& records) {
  if (records.size() < 2) return;
  // Usually no two even have like data, which is cheaper to see than to build a set.
  constexpr size_t few = 16;
  const auto has_look_alike = [&](const Record& record) {
    return std::any_of(&std::as_const(records).front(), &record, [&](const Record& earlier) {
      return earlier.type == record.type && equals_ignoring_case(earlier.rdata, record.rdata);
    });
  };
  if (records.size() <= few && std::ranges::none_of(records, has_look_alike)) return;
  std::unordered_set<Bytes> seen;
  std::erase_if(records, [&](const Record& record) { return !seen.insert(record.identity()).second; });
}

std::optional<Record> synthesise_alias(const Record& dname, const Name& name) {
  const auto target = name.rebased(dname.name, dname.target().value());
  if (!target) return std::nullopt;
  return Record::of_target(name, Type::cname, dname.ttl, *target);
}

}  // namespace rootwalk::dns
