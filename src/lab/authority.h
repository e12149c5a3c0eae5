#pragma once

#include <map>

#include "dns/edns.h"
#include "zone/authority.h"

namespace rootwalk::lab {

/// The zones of one server, and its replies (RFC 4035 section 3.1). A signed zone is kept twice, so that a
/// client without DO sees it exactly as its file has it.
class Authority {
 public:
  using ZonePtr = zone::RecordCatalog::ZonePtr;

  void add(const ZonePtr& zone);
  /// `records` are those of the zone once it is signed, with NSEC.
  void add_signed(const ZonePtr& zone, const dns::Records& records);

  void fill_reply(const dns::Question& question, const dns::DnssecFlags& client, dns::Message& reply) const;

 private:
  using Finding = zone::Finding<dns::Record>;

  void add_signatures(const Finding& finding, dns::Message& reply) const;
  void add_proofs(const Finding& finding, dns::Records& authorities) const;
  void add_nsec_for(const dns::Name& name, const zone::RecordZone& zone, dns::Records& authorities) const;

  zone::RecordCatalog plain_;
  zone::RecordCatalog with_dnssec_;
  /// The owners of each signed zone's NSEC records, by their sort keys.
  std::map<Bytes, std::map<Bytes, dns::Name>> chains_;
};

}  // namespace rootwalk::lab
