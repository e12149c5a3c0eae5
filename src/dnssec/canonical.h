#pragma once

#include "dnssec/records.h"

/// The canonical forms of RFC 4034 section 6.
namespace rootwalk::dnssec {

/// Bytes that sort as names do in a zone. Those of a name start with those of its ancestors.
Bytes sort_key_of(const dns::Name& name);

/// With the names in it in lower case, where its type calls for that.
Bytes canonical_rdata(dns::Type type, Bytes rdata);

/// What a signature on the set is made over (RFC 4034 section 3.1.8.1).
Bytes signed_data(const dns::RRset& set, const Rrsig& signature);

}  // namespace rootwalk::dnssec
