#pragma once

#include "audit/host.h"
#include "audit/look_ups.h"
#include "audit/plan.h"

namespace rootwalk::audit {

/// All that servers said about a zone. `Surveyor` gathers it, and the checks judge it.
struct Survey {
  Plan plan;
  Result<dns::Name, Failure> parent = Failure{.kind = Failure::Kind::overdue};
  /// Each was asked for the zone's NS and DS records.
  std::map<IpAddress, Server> parent_servers;
  LookUps::Chain chain;
  /// Empty unless they are validated.
  std::optional<dns::RRset> parent_keys;
  /// Only of the root, for which it stands in place of DS records.
  std::optional<dns::RRset> anchor;
  /// The NS names, from the parent and from the zone.
  std::vector<dns::Name> server_names;
  std::map<IpAddress, Server> servers;
  ResolvedHosts resolved;
  /// The limits that left something out, as "20 name servers".
  std::set<std::string> limits_reached;

  const dns::Name& zone() const { return plan.zone; }
  /// Empty if the name would be too long.
  std::optional<dns::Name> child(BytesView label) const { return dns::Name::from_labels({label}, zone()); }

  /// What one of the parent's servers lists. If it has the zone too, that is the zone's own list. Empty if it
  /// does not delegate the zone.
  ServerList listed_by(const Server& parent_server) const;
  /// The planned servers, or else all that the parent's servers list.
  ServerList delegation() const;
  /// Whether that is known from the parent's side of the cut, and so has all the glue that there is.
  bool knows_glue() const;
  /// Whether the parent's servers have the zone too, but no delegation of it.
  bool lacks_cut() const;
  /// The planned DS set, or else each that a parent's server has. One may be without records. Empty if
  /// unknown.
  std::vector<dns::RRset> ds_sets() const;
  bool has_ds() const;

  /// Those that serve the zone, with the latest serials first.
  std::vector<const Server*> working_servers() const;
  /// A server that has a later version of the same primary's zone, or null.
  const Server* ahead_of(const Server& server) const;
  /// From the first of the working servers that gave one. Null if none did.
  const Probe* answer(const dns::Name& name, dns::Type type) const;
  Host host(const dns::Name& name) const;
};

}  // namespace rootwalk::audit
