#include "model/delegation.h"

#include <algorithm>

#include "model/limits.h"

namespace rootwalk {

Delegation Delegation::from_records(const dns::Name& zone, const dns::Records& records,
                                    const dns::Records& glue, uint16_t port) {
  constexpr size_t names_considered = 64;
  Delegation delegation{.zone = zone, .ttl = limits::ttl};
  for (const dns::Record& record : records) {
    if (record.type != dns::Type::ns || record.name != zone ||
        delegation.servers.size() == names_considered) {
      continue;
    }
    NameServer server{record.target().value()};
    delegation.ttl = std::min(delegation.ttl, record.ttl);
    for (const dns::Record& candidate : glue) {
      const auto address = candidate.name == server.name ? candidate.address() : std::nullopt;
      if (!address || server.endpoints.size() == limits::addresses_per_name) continue;
      server.endpoints.push_back({*address, port});
      delegation.ttl = std::min(delegation.ttl, candidate.ttl);
    }
    delegation.servers.push_back(std::move(server));
  }
  if (auto& servers = delegation.servers; servers.size() > limits::names_per_delegation) {
    std::stable_partition(servers.begin(), servers.end(),
                          [](const NameServer& server) { return !server.endpoints.empty(); });
    servers.resize(limits::names_per_delegation);
  }
  return delegation;
}

Delegation Delegation::from_endpoints(const dns::Name& zone, std::vector<Endpoint> endpoints, Source source) {
  return {.zone = zone, .servers = {{zone, std::move(endpoints)}}, .source = source};
}

const NameServer* Delegation::find(const dns::Name& name) const {
  const auto found = std::ranges::find(servers, name, &NameServer::name);
  return found != servers.end() ? &*found : nullptr;
}

size_t Delegation::count_lacking_glue() const {
  return static_cast<size_t>(
      std::ranges::count_if(servers, [this](const NameServer& server) { return lacks_glue(server); }));
}

}  // namespace rootwalk
