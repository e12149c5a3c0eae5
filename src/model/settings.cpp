#include "model/settings.h"

#include <fmt/format.h>

#include <set>

namespace rootwalk {

std::vector<dns::Type> Settings::address_types() const {
  std::vector<dns::Type> types;
  if (ipv4) types.push_back(dns::Type::a);
  if (ipv6) types.push_back(dns::Type::aaaa);
  return types;
}

std::string Settings::identity_of_routes() const {
  std::set<std::string> entries;
  for (const Delegation& route : routes.all()) {
    for (const NameServer& server : route.servers) {
      for (const Endpoint& endpoint : server.endpoints) {
        // A lab's port is drawn at each start, and its replicas still see one tree.
        const uint16_t port = endpoint.port != upstream_port ? endpoint.port : 0;
        const std::string certified = route.is_encrypted ? "#" + server.label().lowercased().to_string() : "";
        entries.insert(fmt::format("{} {} {} {}{}", route.zone.lowercased().to_absolute(),
                                   static_cast<int>(route.source), endpoint.address.to_string(), port,
                                   certified));
      }
    }
  }
  std::string text;
  for (const std::string& entry : entries) text.append(entry) += ' ';
  return text;
}

}  // namespace rootwalk
