#pragma once

#include "audit/survey.h"

namespace rootwalk::audit {

/// What the zone's servers together come to, for its box in the chain of trust.
struct ZoneTrust {
  std::set<uint16_t> ds_tags;
  /// Whether validators can use one of the DS records.
  bool is_vouched_for = false;
  std::set<uint16_t> key_tags;
  size_t servers_checked = 0;
  /// Its NSEC3 records have more iterations than are computed.
  bool has_unchecked_denials = false;
  /// The first of each, with its server. Empty if there is none.
  std::string fault_of_ds;
  std::string fault_of_keys;
  std::string fault_of_data;
};

/// Whether validators are known to take the parent for unsigned, and so never ask for its DS records.
bool is_parent_insecure(const Survey& survey);

/// The chain down to the parent, and then the zone.
trace::TrustReport chain_of_trust(const Survey& survey, const ZoneTrust& zone);

}  // namespace rootwalk::audit
