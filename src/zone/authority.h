#pragma once

#include "dns/message.h"
#include "zone/catalog.h"

namespace rootwalk::zone {

using RecordZone = Zone<dns::Record>;
using RecordCatalog = Catalog<dns::Record>;

/// Puts a finding into an RFC 1035 reply: code, AA and the three sections.
void fill_reply(const Finding<dns::Record>& finding, dns::Message& reply);

}  // namespace rootwalk::zone
