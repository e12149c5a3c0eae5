#pragma once

#include "model/local_names.h"
#include "model/settings.h"
#include "policy/hosts.h"

namespace rootwalk::policy {

/// What the user's `--hosts`, `--local-zone` and `--leases` files hold.
struct LocalData {
  /// Null if there are none.
  std::shared_ptr<const Hosts> hosts;
  zone::RecordCatalog zones;
  /// `--local-domain`.
  std::optional<dns::Name> domain;
  /// The names of leases. Null if there are none.
  std::shared_ptr<const Hosts> devices;

  /// Whether one of the zones has this very name.
  bool is_in_a_zone(const dns::Name& name) const;
};

/// The names that no other server is asked about: the user's hosts and devices, then the user's zones,
/// then the local domain and those of RFC 6761 and 6303. A stub or forward zone overrides the last, and a
/// user's zone above it. Under a root on loopback, which is a lab, the reverse tree is the lab's. Copies
/// share the zones.
class LocalZones final : public LocalNames {
 public:
  explicit LocalZones(const Settings& settings, LocalData own = {});

  std::optional<Answer> answer(const dns::Question& question) const override;

  /// Whether the user has chosen who answers for the name: we do, or a stub or forward zone.
  bool is_private(const dns::Name& name) const { return route_below_root(name) != nullptr || answer({name}); }

 private:
  void add(std::string_view origin, const dns::Records& records = {});
  void add(const dns::Name& origin, const dns::Records& records, uint32_t ttl);
  std::optional<Answer> from_hosts(const dns::Question& question) const;
  std::optional<Answer> from_devices(const dns::Question& question) const;
  bool is_for_public_parent(const dns::Question& question) const;
  const Delegation* route_below_root(const dns::Name& name) const;
  std::optional<Answer> from_own_zone(const zone::RecordZone& zone, const dns::Question& question) const;
  std::optional<Answer> from_built_in_zone(const dns::Question& question) const;

  LocalData own_;
  Routes routes_;
  zone::RecordCatalog built_in_;
  dns::Name arpa_ = dns::known_name("arpa");
  dns::Name discovery_zone_ = dns::known_name("resolver.arpa");
  /// The top-level domains of the built-in zones, to turn other names away cheaply.
  std::vector<dns::Name> top_levels_;
};

}  // namespace rootwalk::policy
