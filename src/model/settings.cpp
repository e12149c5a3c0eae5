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

Settings Settings::on_fallback() const {
  Settings changed = *this;
  if (fallback) changed.routes.put(*fallback);
  return changed;
}

std::string Settings::cache_identity() const {
  std::set<std::string> entries;
  for (const Delegation& route : routes.all()) {
    for (const NameServer& server : route.servers) {
      for (const Endpoint& endpoint : server.endpoints) {
        // A lab's port is drawn at each start, and its replicas still see one tree.
        const uint16_t port = endpoint.port != upstream_port ? endpoint.port : 0;
        const std::string certified =
            server.encryption ? "#" + server.label().lowercased().to_string() + server.encryption->path : "";
        entries.insert(fmt::format("{} {} {} {}{}", route.zone.lowercased().to_absolute(),
                                   static_cast<int>(route.source), endpoint.address.to_string(), port,
                                   certified));
      }
    }
  }
  std::string text;
  for (const std::string& entry : entries) text.append(entry) += ' ';
  if (min_ttl > 0s || max_ttl.count() != limits::ttl) {
    text += fmt::format("ttl {} {}", min_ttl.count(), max_ttl.count());
  }
  return text;
}

}  // namespace rootwalk
