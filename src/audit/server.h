#pragma once

#include <deque>

#include "audit/probe.h"

namespace rootwalk::audit {

/// One address of a name server, and all that it was asked.
struct Server {
  IpAddress address;
  /// The NS names that lead to it. A parent's server may have none.
  std::vector<dns::Name> names;

  // The zone's SOA, asked for in each form. A parent's server is not asked for it.
  Probe with_edns;
  Probe plain;
  Probe over_tcp;
  Probe with_cookie;
  /// The other questions, in the order asked. They never move.
  std::deque<Probe> probes;

  void add_name(const dns::Name& name);
  /// "ns1.shop.test (192.0.2.1)"
  std::string label() const;

  /// The one of the two questions over UDP that it did better on.
  const Probe& contact() const;
  /// Whether it serves the zone with authority.
  bool works() const { return shows_the_zone(contact()); }
  bool speaks_edns() const { return shows_the_zone(with_edns) && with_edns.has_edns; }
  std::optional<dns::Soa> soa() const;

  /// Null if it was not asked that.
  const Probe* find(const dns::Name& name, dns::Type type) const;
  /// Null too if the reply was no answer, or contradicts the server's others.
  const Probe* answer(const dns::Name& name, dns::Type type) const;
  /// Whether this is NXDOMAIN for a name that its other replies show to exist (RFC 4074 section 4.2).
  bool denies_wrongly(const Probe& probe) const;
  /// Whether the name is in a child zone that this server has too, and so answers for without a referral.
  bool is_in_child_zone(const dns::Name& name) const;

  static bool shows_the_zone(const Probe& soa_probe);
};

/// From the first of them that gave one. Null if none did.
const Probe* first_answer(const std::vector<const Server*>& servers, const dns::Name& name, dns::Type type);

}  // namespace rootwalk::audit
