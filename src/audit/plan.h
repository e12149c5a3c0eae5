#pragma once

#include <set>

#include "dns/name.h"

namespace rootwalk::audit {

/// A name server as a parent lists it.
struct ListedServer {
  dns::Name name;
  std::set<IpAddress> glue;
};

using ServerList = std::vector<ListedServer>;

/// The entry of that name, which is added if there is none.
ListedServer& entry_for(ServerList& list, const dns::Name& name);

/// The zone to audit, and what its parent is to be taken to have in place of what it has.
struct Plan {
  dns::Name zone;
  ServerList servers;
  /// The data of DS records. With none in it, the parent's are taken to be removed.
  std::optional<std::vector<Bytes>> ds;

  /// From the values of `--ns` and `--ds`.
  static Result<Plan> parse(dns::Name zone, const std::vector<std::string>& servers,
                            const std::vector<std::string>& ds_records);
};

}  // namespace rootwalk::audit
