#pragma once

#include "dns/message.h"
#include "tp2/wire/message.h"

/// Between TP2's entries and the records of RFC 1035.
namespace rootwalk::tp2 {

/// Moves a name under in-addr.reverse to in-addr.arpa, and leaves others as they are.
dns::Name to_arpa(const dns::Name& name);
dns::Name to_reverse(const dns::Name& name);

/// The six SOA fields are all SOA.
dns::Type record_type(Type type);
/// The TP2 types that make up an RFC 1035 type: six for SOA, all for ANY, none for one that TP2 lacks.
std::vector<Type> entry_types(dns::Type type);

/// Empty for a type that TP2 lacks. Of an SOA it gives the field `asked`.
std::optional<Entry> to_entry(const dns::Record& record, Type asked);
/// SOA fields are joined into one record, and ports are dropped. Malformed entries are left out.
dns::Records to_records(const Entries& entries);

}  // namespace rootwalk::tp2
