#include "lab/authority.h"

#include "dnssec/canonical.h"

namespace rootwalk::lab {
namespace {

using dns::Record;
using dns::Type;

/// `owner` stands in for the name of a wildcard.
void append_signatures(const zone::RecordZone& zone, const Record& covered, const dns::Name& owner,
                       dns::Records& section) {
  for (const Record* signature : zone.find(covered.name, Type::rrsig)) {
    if (Type{get_u16(signature->rdata, 0)} != covered.type) continue;
    section.push_back(Record::of(owner, Type::rrsig, covered.ttl, signature->rdata));
  }
}

void append_signed_set(const zone::RecordZone& zone, const dns::Name& name, Type type,
                       dns::Records& section) {
  const std::vector<const Record*> set = zone.find(name, type);
  for (const Record* record : set) section.push_back(*record);
  if (!set.empty()) append_signatures(zone, *set.front(), name, section);
}

dns::Name closest_encloser_in(const zone::RecordZone& zone, dns::Name name) {
  while (zone.node(to_lower(name.wire())) == nullptr) name = name.parent();
  return name;
}

}  // namespace

void Authority::add(const ZonePtr& zone) {
  plain_.put(zone);
  with_dnssec_.put(zone);
  chains_.erase(to_lower(zone->origin().wire()));
}

void Authority::add_signed(const ZonePtr& zone, const dns::Records& records) {
  add(zone);
  auto signed_zone = std::make_shared<zone::RecordZone>(zone->origin());
  auto& chain = chains_[to_lower(zone->origin().wire())];
  for (const Record& record : records) {
    signed_zone->add(record);
    if (record.type == Type::nsec) chain.emplace(dnssec::sort_key_of(record.name), record.name);
  }
  with_dnssec_.put(std::move(signed_zone));
}

void Authority::fill_reply(const dns::Question& question, const dns::DnssecFlags& client,
                           dns::Message& reply) const {
  const bool asks_for_one =
      std::ranges::count(std::array{Type::dnskey, Type::ds, Type::rrsig, Type::nsec}, question.type) > 0;
  const Finding finding =
      (client.wants_records || asks_for_one ? with_dnssec_ : plain_).look_up(question.name, question.type);
  zone::fill_reply(finding, reply);
  if (!client.wants_records || finding.zone == nullptr) return;
  add_signatures(finding, reply);
  add_proofs(finding, reply.authorities);
  dns::remove_duplicates(reply.answers);
  dns::remove_duplicates(reply.authorities);
}

void Authority::add_signatures(const Finding& finding, dns::Message& reply) const {
  const dns::Records authorities = reply.authorities;
  for (const Record& record : authorities) {
    append_signatures(*finding.zone, record, record.name, reply.authorities);
  }
  for (const auto& [record, owner] : finding.values) {
    // An alias may have led to another of this server's zones.
    const zone::RecordZone& holder = *with_dnssec_.zone_for(record->name, record->type);
    append_signatures(holder, *record, owner.value_or(record->name), reply.answers);
    if (owner) add_nsec_for(*owner, holder, reply.authorities);
  }
}

void Authority::add_proofs(const Finding& finding, dns::Records& authorities) const {
  const zone::RecordZone& zone = *finding.zone;
  if (finding.outcome == zone::Outcome::delegated) {
    const dns::Name& cut = finding.delegation.front()->name;
    zone.find(cut, Type::ds).empty() ? add_nsec_for(cut, zone, authorities)
                                     : append_signed_set(zone, cut, Type::ds, authorities);
  } else if (finding.outcome == zone::Outcome::no_name || finding.outcome == zone::Outcome::no_data) {
    add_nsec_for(finding.name, zone, authorities);
    const dns::Name encloser = closest_encloser_in(zone, finding.name);
    if (encloser != finding.name) add_nsec_for(dnssec::wildcard_below(encloser).value(), zone, authorities);
  }
}

/// The record at the name, or else the one that spans it.
void Authority::add_nsec_for(const dns::Name& name, const zone::RecordZone& zone,
                             dns::Records& authorities) const {
  const auto chain = chains_.find(to_lower(zone.origin().wire()));
  if (chain == chains_.end()) return;
  const auto after = chain->second.upper_bound(dnssec::sort_key_of(name));
  append_signed_set(zone, std::prev(after)->second, Type::nsec, authorities);
}

}  // namespace rootwalk::lab
