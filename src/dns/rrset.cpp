#include "dns/rrset.h"

#include <algorithm>

namespace rootwalk::dns {
namespace {

void add_record(RRset& set, const Record& record) {
  set.rdatas.push_back(record.rdata);
  set.ttl = std::min(set.ttl, record.ttl);
}

bool covers(const Record& record, const RRset& set) {
  return record.type == Type::rrsig && record.rdata.size() >= 2 &&
         Type{get_u16(record.rdata, 0)} == set.type && record.name == set.name;
}

}  // namespace

RRset RRset::of(const Record& record) {
  RRset set{record.name, record.type, record.ttl};
  add_record(set, record);
  return set;
}

std::optional<RRset> RRset::collect(const Records& section, const Name& name, Type type) {
  std::optional<RRset> set;
  for (const Record& record : section) {
    if (record.type != type || record.name != name) continue;
    if (!set) set = RRset{record.name, type, record.ttl};
    add_record(*set, record);
  }
  if (!set) return set;
  for (const Record& record : section) {
    if (covers(record, *set)) set->signatures.push_back(record.rdata);
  }
  return set;
}

RRsets to_sets(const Records& records) {
  RRsets sets;
  for (const Record& record : records) {
    if (!sets.empty() && sets.back().type != Type::rrsig && covers(record, sets.back())) {
      sets.back().signatures.push_back(record.rdata);
      continue;
    }
    const bool goes_on = !sets.empty() && sets.back().type == record.type && sets.back().name == record.name;
    if (!goes_on) sets.push_back({record.name, record.type, record.ttl});
    add_record(sets.back(), record);
  }
  return sets;
}

Records to_records(const RRsets& sets) {
  Records records;
  for (const RRset& set : sets) {
    for (size_t index = 0; index < set.rdatas.size(); ++index) records.push_back(set.record(index));
  }
  return records;
}

Records to_signed_records(const RRsets& sets) {
  Records records;
  for (const RRset& set : sets) {
    for (size_t index = 0; index < set.rdatas.size(); ++index) records.push_back(set.record(index));
    for (const Bytes& signature : set.signatures) {
      records.push_back(Record::of(set.name, Type::rrsig, set.ttl, signature));
    }
  }
  return records;
}

const RRset* find_set(const RRsets& sets, const Name& name, Type type) {
  const auto found =
      std::ranges::find_if(sets, [&](const RRset& set) { return set.type == type && set.name == name; });
  return found != sets.end() ? &*found : nullptr;
}

std::vector<Name> hosts_named_in(const RRset& set) {
  std::vector<Name> hosts;
  if (set.type == Type::cname || set.type == Type::dname) return hosts;
  for (size_t index = 0; index < set.rdatas.size(); ++index) {
    const Record record = set.record(index);
    const auto soa = record.soa();
    const auto host = soa ? soa->primary : record.target();
    if (!host) break;
    hosts.push_back(*host);
  }
  return hosts;
}

}  // namespace rootwalk::dns
