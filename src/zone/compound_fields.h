#pragma once

#include "zone/rdata_words.h"

/// Fields that have a syntax of their own. Each takes all the words that are left.
namespace rootwalk::zone {

/// The type bitmap of NSEC, NSEC3 and CSYNC (RFC 4034 section 4.1.2).
Bytes take_type_bitmap(RdataWords& words);
/// APL (RFC 3123).
Bytes take_prefixes(RdataWords& words);
/// The protocol and ports of WKS (RFC 1035 section 3.4.2).
Bytes take_services(RdataWords& words);
/// IPSECKEY (RFC 4025).
Bytes take_ipsec_key(RdataWords& words);
/// HIP (RFC 8005).
Bytes take_host_identity(RdataWords& words);
/// NSAP (RFC 1706), and ATMA: hex digits that dots may group.
Bytes take_nsap(RdataWords& words);
Bytes take_atma(RdataWords& words);

}  // namespace rootwalk::zone
