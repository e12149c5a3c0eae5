#pragma once

#include "audit/copy_validator.h"
#include "audit/findings.h"
#include "audit/survey.h"

namespace rootwalk::audit {

/// One server's keys, and what validation made of its replies.
struct SignedCopy {
  const Server* server;
  const dns::RRset* keys;
  Validity validity;

  const dns::RRset& soa() const { return server->contact().set.value(); }
  std::vector<dnssec::Dnskey> all_keys() const { return dnssec::read_all<dnssec::Dnskey>(keys->rdatas); }
  /// "keys 1 and 2"
  std::string tags_text() const;
  /// ", and its DS would be 1 13 2 ...". Empty if no key has signed the keys.
  std::string ds_text(dnssec::Crypto& crypto) const;
};

/// What the keys of several servers come to. A resolver may take the keys from one, and the data from
/// another.
enum class KeyAgreement : uint8_t { in_order, different, incompatible };

KeyAgreement compare_keys(const std::vector<SignedCopy>& copies, dnssec::Crypto& crypto, WallTime now);

/// Judges the records of a DS set beside the one that works.
void check_other_ds_records(const dns::RRset& set, const std::vector<SignedCopy>& copies,
                            dnssec::Crypto& crypto, Findings& findings);

}  // namespace rootwalk::audit
