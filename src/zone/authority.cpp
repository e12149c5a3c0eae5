#include "zone/authority.h"

namespace rootwalk::zone {
namespace {

void add_negative_soa(const RecordZone& zone, dns::Message& reply) {
  for (const dns::Record* soa : zone.find(zone.origin(), dns::Type::soa)) {
    reply.authorities.push_back(*soa);
    reply.authorities.back().ttl = std::min(soa->ttl, soa->soa().value().minimum);
  }
}

void add_addresses(const RecordZone& zone, const dns::Records& records, dns::Records& additionals) {
  for (const dns::Record& record : records) {
    if (record.type != dns::Type::ns && record.type != dns::Type::mx && record.type != dns::Type::srv) {
      continue;
    }
    for (const dns::Type type : {dns::Type::a, dns::Type::aaaa}) {
      for (const dns::Record* address : zone.find(record.target().value(), type)) {
        additionals.push_back(*address);
      }
    }
  }
}

}  // namespace

void fill_reply(const Finding<dns::Record>& finding, dns::Message& reply) {
  if (finding.zone == nullptr) {
    reply.header.rcode = dns::Rcode::refused;
    return;
  }
  for (const auto& [record, owner] : finding.values) {
    reply.answers.push_back(*record);
    if (owner) reply.answers.back().name = *owner;
  }
  for (const dns::Record* server : finding.delegation) reply.authorities.push_back(*server);
  if (finding.outcome == Outcome::no_name) reply.header.rcode = dns::Rcode::name_error;
  if (finding.outcome == Outcome::no_name || finding.outcome == Outcome::no_data) {
    add_negative_soa(*finding.zone, reply);
  }
  reply.header.authoritative = finding.outcome != Outcome::delegated || !reply.answers.empty();

  add_addresses(*finding.zone, reply.answers, reply.additionals);
  add_addresses(*finding.zone, reply.authorities, reply.additionals);
  dns::remove_duplicates(reply.additionals);
}

}  // namespace rootwalk::zone
